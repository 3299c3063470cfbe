"""S-expression files, as an input and as a stage."""

from __future__ import annotations

import os

from cix.driver.inputs import ForeignInput, Input, Inputs, fixed_platform
from cix.driver.programs import FileProgram
from cix.driver.source_map import SourceMap
from cix.driver.stages import Output, Request
from cix.formats.cursor import Malformed
from cix.formats.refusal import CannotHold
from cix.formats.sexpr.reading.program import read_program
from cix.formats.sexpr.writing.names import Names
from cix.formats.sexpr.writing.program import Writer
from cix.ir.lowering.items import lower
from cix.semantics.platform import IRONARC
from cix.source.lines import joined_lines
from cix.source.steps import Steps, map_in_steps
from cix.workspace.settings import Settings


def read_sexpr_file(inputs: Inputs, path: str, settings: Settings) -> Input:
    platform = fixed_platform(path, settings, IRONARC)
    text = inputs.workspace.files.plain_text(path)
    try:
        definitions = read_program(text)
        module = lower(definitions, platform)
    except Malformed as error:
        raise error.located(text) from None
    program = FileProgram(path, platform, "main", text, module, definitions.layouts)
    return ForeignInput(inputs.file_builder(program, settings), has_exit_code=True)


def write_sexpr(request: Request) -> Steps[Output]:
    unit = request.sound_unit()
    items = yield from map_in_steps(
        lambda item: (os.path.splitext(os.path.basename(item.path))[0], unit.checked(item).definitions),
        [item for item in unit.items() if item.is_linked],
    )
    writer = Writer(Names(items))
    try:
        yield from writer.write([item for _, item in items if request.function in (None, item.link_name)])
    except CannotHold as error:
        raise request.refusal(error) from None
    text = joined_lines(writer.lines)
    output = Output(text, text.encode("latin-1"))
    output.sources, output.origins = SourceMap(request.builder().program), writer.origins
    return output
