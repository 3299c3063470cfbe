"""Writes the stages that come out of the builder."""

from __future__ import annotations

from cix.driver.source_map import SourceMap
from cix.driver.stages import Output, Request
from cix.ir.instructions import Function, Global
from cix.ir.printing import function_lines, global_lines
from cix.source.rendering import harmless
from cix.source.steps import Steps, paced
from cix.targets.listing import Line, Listing


def write_assembly(request: Request) -> Steps[Output]:
    builder = request.builder()
    sources = SourceMap(builder.program)
    if request.function is not None:
        return _output(builder.show(request.function), sources)
    if request.short_steps:
        for item in builder.prepare():
            sources.prepare(item)
            yield
    listing = builder.link(source_map=sources)
    yield
    return _output(listing, sources)


def write_ir(request: Request) -> Steps[Output]:
    builder = request.builder()
    if request.function is None and request.short_steps:
        for _ in builder.prepare(generates=False):
            yield
    items = builder.intermediate(request.function)
    lines = yield from (_flow_graphs(items) if request.dot else _ir_lines(items))
    return _output(Listing(lines), SourceMap(builder.program))


def _ir_lines(items: list[Function | Global]) -> Steps[list[Line]]:
    lines: list[Line] = []
    for item in items:
        if lines:
            lines.append(Line(""))
        for text, origin in function_lines(item) if isinstance(item, Function) else global_lines(item):
            lines.append(Line(harmless(text), origin))
        yield
    return lines


def _flow_graphs(items: list[Function | Global]) -> Steps[list[Line]]:
    from cix.formats.views.graphs import CLOSING, FLOW_OPENING, flow_graph

    lines = [Line(text) for text in FLOW_OPENING]
    for number, item in enumerate(items):
        lines += [Line(text, origin) for text, origin in flow_graph(item, f"n{number}")]
        yield
    return [*lines, Line(CLOSING)]


def _output(listing: Listing, sources: SourceMap) -> Output:
    output = Output(listing.text())
    output.sources, output.origins = sources, [line.origin for line in paced(listing.lines)]
    output.leftovers.append(listing)
    return output
