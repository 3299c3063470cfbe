"""Writes the stages that come out of the builder."""

from __future__ import annotations

from collections.abc import Generator

from cix.driver.places import Places
from cix.driver.stages import Output, Request
from cix.ir.instructions import Function, Global
from cix.ir.printing import function_lines, global_lines
from cix.source.rendering import harmless
from cix.targets.listing import Line, Listing


def write_assembly(request: Request) -> Output:
    builder = request.builder()
    listing = builder.link() if request.function is None else builder.show(request.function)
    return _output(listing, Places(builder.program))


def assembly_in_steps(request: Request) -> Generator[None, None, Output]:
    """As `write_assembly` of a whole program, for a caller with other things to do. After an edit, start again."""
    builder = request.builder()
    places = Places(builder.program)
    for item in builder.prepare():
        places.learn(item)
        yield None
    listing = builder.link(places=places)
    yield None
    return _output(listing, places)


def write_ir(request: Request) -> Output:
    builder = request.builder()
    if request.dot:
        return _output(_flow_graphs(builder.intermediate(request.function)), Places(builder.program))
    lines: list[Line] = []
    for item in builder.intermediate(request.function):
        if lines:
            lines.append(Line(""))
        for text, origin in function_lines(item) if isinstance(item, Function) else global_lines(item):
            lines.append(Line(harmless(text), origin))
    return _output(Listing(lines), Places(builder.program))


def _flow_graphs(items: list[Function | Global]) -> Listing:
    from cix.formats.views.graphs import CLOSING, FLOW_OPENING, flow_graph

    lines = [Line(text) for text in FLOW_OPENING]
    for number, item in enumerate(items):
        lines += [Line(text, origin) for text, origin in flow_graph(item, f"n{number}")]
    return Listing([*lines, Line(CLOSING)])


def _output(listing: Listing, places: Places) -> Output:
    output = Output(listing.text())
    output.places, output.origins = places, [line.origin for line in listing.lines]
    return output
