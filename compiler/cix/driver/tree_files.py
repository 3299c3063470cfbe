"""Tree files and block IR files, as inputs and as stages."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.errors import BuildError
from cix.driver.inputs import ForeignInput, Input, Inputs, fixed_platform
from cix.driver.programs import FileProgram
from cix.driver.stages import Output, Request
from cix.formats.block_ir.blocks import BlockProgram
from cix.formats.block_ir.lowering import ENTRY, lower_blocks
from cix.formats.block_ir.reading import read_blocks
from cix.formats.block_ir.writing import blocks_text
from cix.formats.cursor import Malformed
from cix.formats.refusal import CannotHold
from cix.formats.tree.from_cix.program import tree_of
from cix.formats.tree.nodes import COMMANDS, Node, unlinked
from cix.formats.tree.reading import read_tree
from cix.formats.tree.translation import translate
from cix.formats.tree.writing import tree_text
from cix.semantics.platform import SPU_DOUBLE
from cix.source.codes import Code
from cix.source.diagnostics import Diagnostic
from cix.source.encodings import decode
from cix.source.files import read_bytes
from cix.source.interrupts import allow_interrupts
from cix.source.lines import LineIndex
from cix.source.steps import Steps, map_in_steps
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit

# Upstream's tools write this, but an editor may have saved a file again as Unicode, with a byte order mark.
_ENCODING: Final = "cp1251"


class BlockFile(FileProgram):
    """A tree file or a block IR file that has been read."""

    def __init__(self, path: str, text: str, blocks: BlockProgram) -> None:
        super().__init__(path, SPU_DOUBLE, ENTRY, text, lower_blocks(blocks), {})
        self.blocks: Final = blocks


class _DebugParts:
    """Writes locations in Cix source as the formats' debug parts."""

    def __init__(self, unit: Unit) -> None:
        self._unit: Final = unit
        self._line_offsets: Final[dict[str, list[int]]] = {}

    def debug_at(self, owner: str, offset: int) -> str:
        location = self._unit.locate(owner, offset, offset)
        name = "".join(
            [each if each.isprintable() and each != '"' else "?" for each in os.path.basename(location.path)]
        )
        return f'{{"{name}", {location.line}, {location.column}, {self._byte_offsets(location.path)[location.line]}}}'

    def _byte_offsets(self, path: str) -> list[int]:
        if path not in self._line_offsets:
            document = self._unit.document(path)
            assert document is not None
            # Latin-1 makes a character of each byte.
            self._line_offsets[path] = LineIndex(document.text().encode("utf-8", "replace").decode("latin-1")).starts
        return self._line_offsets[path]


def read_tree_file(inputs: Inputs, path: str, settings: Settings) -> Input:
    return _read(inputs, path, settings, is_tree=True)


def read_block_file(inputs: Inputs, path: str, settings: Settings) -> Input:
    return _read(inputs, path, settings, is_tree=False)


def write_tree(request: Request) -> Steps[Output]:
    root = yield from _tree_of(request, limits_scopes=True)
    return _output(tree_text(root), [unlinked(COMMANDS, root)])


def write_blocks(request: Request) -> Steps[Output]:
    program = request.builder().program
    if isinstance(program, BlockFile):
        return _output(blocks_text(program.blocks), [])
    root = yield from _tree_of(request, limits_scopes=False)
    try:
        blocks = translate(root)
        return _output(blocks_text(blocks), [unlinked(COMMANDS, root), blocks])
    except Malformed as error:
        raise BuildError([Diagnostic(Code.UNSUPPORTED_ON_TARGET, program.start(), error.message)]) from None


def _read(inputs: Inputs, path: str, settings: Settings, is_tree: bool) -> Input:
    fixed_platform(path, settings, SPU_DOUBLE)
    buffer, documented = inputs.workspace.files.plain_buffer(path), inputs.documented_numbering
    text = decode(read_bytes(path), _ENCODING, "replace") if buffer is None else buffer.text
    try:
        blocks = translate(read_tree(text, documented)) if is_tree else read_blocks(text, documented)
        return ForeignInput(inputs.file_builder(BlockFile(path, text, blocks), settings), has_exit_code=False)
    except Malformed as error:
        raise error.located(text) from None


def _tree_of(request: Request, limits_scopes: bool) -> Steps[Node | None]:
    unit = request.sound_unit()
    items = yield from map_in_steps(unit.definitions, unit.link_names())
    try:
        return (
            yield from tree_of([item for item in items if item is not None], _DebugParts(unit).debug_at, limits_scopes)
        )
    except CannotHold as error:
        raise request.refusal(error) from None


def _output(text: str, leftovers: list[object]) -> Output:
    allow_interrupts()
    output = Output(text, text.encode("ascii" if text.isascii() else _ENCODING, "replace"))
    output.leftovers.extend(leftovers)
    return output
