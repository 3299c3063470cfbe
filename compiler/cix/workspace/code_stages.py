"""Writes the stages that come out of the builder."""

from __future__ import annotations

from cix.ir.instructions import Function, Global
from cix.ir.printing import function_lines, global_lines
from cix.semantics.platform import IRONARC
from cix.source.rendering import harmless
from cix.targets.listing import Line, Listing
from cix.workspace.building import Builder
from cix.workspace.inputs import UsageError
from cix.workspace.stages import Output, Request


def write_assembly(request: Request) -> Output:
    builder = request.builder()
    return _output(builder, builder.link() if request.function is None else builder.show(request.function))


def write_executable(request: Request) -> Output:
    from cix.targets.ironarc.target import assemble

    input = request.input
    if input.platform is not IRONARC:
        raise UsageError(f"only IronArc has an executable format; for `{input.platform.name}`, emit `asm`")
    if input.assembly is not None:
        return Output(data=assemble(input.assembly, input.is_direct))
    return Output(data=assemble(request.builder().link(needs_entry=True).text()))


def write_ir(request: Request) -> Output:
    builder = request.builder()
    if request.dot:
        return _output(builder, _flow_graphs(builder.intermediate(request.function)))
    lines: list[Line] = []
    for item in builder.intermediate(request.function):
        if lines:
            lines.append(Line(""))
        for text, origin in function_lines(item) if isinstance(item, Function) else global_lines(item):
            lines.append(Line(harmless(text), origin))
    return _output(builder, Listing(lines))


def _flow_graphs(items: list[Function | Global]) -> Listing:
    from cix.formats.views.graphs import CLOSING, FLOW_OPENING, flow_graph

    lines = [Line(text) for text in FLOW_OPENING]
    for number, item in enumerate(items):
        lines += [Line(text, origin) for text, origin in flow_graph(item, f"n{number}")]
    return Listing([*lines, Line(CLOSING)])


def _output(builder: Builder, listing: Listing) -> Output:
    output = Output(listing.text())
    output.program, output.origins = builder.program, [line.origin for line in listing.lines]
    return output
