"""The debug information of a compiled program: its functions' maps, joined by the link step's listing."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.ir.instructions import Assignment, Op, Origin
from cix.ir.statements import Binding
from cix.ir.values import FunctionAddress
from cix.semantics.types import VOID_POINTER, StructType
from cix.source.fragments import Fragment
from cix.targets.debug.functions import CompiledFunction, FunctionMap
from cix.targets.debug.info import Author, DebugInfo, Extent, Row, Site, Subprogram, Target, Variable
from cix.targets.image import Image
from cix.targets.listing import Inserted, Listing
from cix.targets.storage import InFrame, Storage


class Source:
    """A function of the source, with the text that the offsets of its origins count in."""

    def __init__(self, function: Subprogram, fragment: Fragment) -> None:
        self.function: Final = function
        self.fragment: Final = fragment


class CompiledInfo(DebugInfo):
    """The debug information of a program that was built from source.

    `compiled` and `sources` are by link name. Inlined functions have a source too, and support code has none.
    """

    def __init__(
        self,
        image: Image,
        listing: Listing,
        compiled: dict[str, CompiledFunction],
        sources: dict[str, Source],
        texts: dict[str, str],
    ) -> None:
        super().__init__(image, texts, _extents(image, listing, sources))
        self._listing: Final = listing
        self._compiled: Final = compiled
        self._sources: Final = sources
        self._names: Final = list(listing.starts)
        self._first_lines: Final = list(listing.starts.values())
        self._code_lines: Final[dict[str, list[int]]] = {}
        self.names.addresses.update(listing.addresses)
        numbers = listing.function_numbers
        for name, extent in zip(self._names, self.functions, strict=True):
            self.names.entries[name] = extent.start
            # Where pointers are numbers, a function that the program never points at gets a negative one.
            self.names.pointers[name] = extent.start if numbers is None else numbers.get(name, -1 - extent.start)

    def assembly(self) -> str:
        return self._listing.text()

    def describe(self, pc: int, line: int) -> Row:
        listed = self._listing.lines[line]
        found = self._find(line)
        if found is None:
            row = Row([])
        else:
            is_first = self.image.start_of(pc) == pc and not isinstance(listed, Inserted)
            row = self._row(found[0], found[1], is_first)
        row.trap = listed.trap
        return row

    def variables(self, pc: int, site: int = 0) -> list[Variable]:
        sites = self.row(pc).sites
        found = self._find(self.image.line_at(pc)) if sites else None
        if found is None:
            return []
        variables: list[Variable] = []
        names: set[str] = set()
        for binding, storage in found[0].variables(found[1], len(sites) - 1 - site, self._listing.addresses):
            variables.append(_variable(binding, storage, binding.local.name in names))
            names.add(binding.local.name)
        variables.reverse()
        return variables

    def frame_size(self, pc: int) -> int:
        line = self.image.line_at(pc)
        found = None if line < 0 else self._find(line)
        if found is None:
            return 0
        storage, word = found[0].storage, self.image.platform.size_of(VOID_POINTER)
        homes = [*storage.homes.values(), *storage.arrivals.values()]
        ends = [home.offset + word for home in homes if isinstance(home, InFrame)]
        return max([0, *ends, *[home.offset + slot.size for slot, home in storage.slots.items()]])

    def next_statements(self, pc: int) -> list[int]:
        found = self._find(self.image.line_at(pc))
        return [] if found is None else [self._pc_near(pc, line) for line in found[0].next_starts(found[1])]

    def assignments(self, pc: int, register: str) -> list[range]:
        found = self._find(self.image.line_at(pc))
        stretches = [] if found is None else found[0].assignments(register)
        return [range(self._pc_near(pc, lines.start), self._pc_near(pc, lines.stop)) for lines in stretches]

    def first_pcs(self, origins: set[Origin]) -> dict[Origin, int]:
        """Where the code of each of those origins starts, if it has any."""
        found: dict[Origin, int] = {}
        for number, line in enumerate(self._listing.lines):
            if line.origin is not None and line.origin in origins and line.origin not in found:
                found[line.origin] = self.image.pc_of(number)
        return found

    def _pc_near(self, pc: int, line: int) -> int:
        """Where a line of code starts, in the function that holds `pc`."""
        name = self._names[bisect_right(self._first_lines, self.image.line_at(pc)) - 1]
        return self.image.pc_of(self._code_lines[name][line])

    def _find(self, line: int) -> tuple[FunctionMap, int] | None:
        """The function that a line of the listing lies in, and which line of its code that is."""
        index = bisect_right(self._first_lines, line) - 1
        name, first = self._names[index], self._first_lines[index]
        if name not in self._compiled:
            return None
        if name not in self._code_lines:
            lines = self._listing.lines
            end = self._first_lines[index + 1] if index + 1 < len(self._names) else len(lines)
            self._code_lines[name] = [at for at in range(first, end) if not isinstance(lines[at], Inserted)]
        return self._compiled[name].map(), bisect_right(self._code_lines[name], line) - 1

    def _row(self, function: FunctionMap, line: int, is_first: bool) -> Row:
        origins = function.origins(line)
        starts_from = function.starts.get(line, len(origins)) if is_first else len(origins)
        sites: list[Site] = []
        for level, origin in enumerate(origins):
            source, statement = self._sources.get(origin.owner), origin.statement
            if source is not None:
                start = None
                if level >= starts_from and statement is not None and not statement.is_implicit:
                    start = source.fragment.location(statement.start, statement.end)
                sites.insert(0, Site(source.function, source.fragment.location(origin.start, origin.end), start))
        row = Row(sites)
        instruction, origin = function.instruction(line), origins[-1]
        if instruction is not None and instruction.op is Op.CALL:
            callee = instruction.operands[0]
            called = self._sources.get(callee.name) if isinstance(callee, FunctionAddress) else None
            row.is_call = called is not None or not isinstance(callee, FunctionAddress)
            row.callee = None if called is None else called.function
        if instruction is None or not is_first:
            return row
        row.starts_return = instruction.op is Op.RETURN and function.is_first_line(line)
        declared = None if origin.statement is None else origin.statement.declares
        if declared is not None and starts_from < len(origins):
            row.declares = _variable(declared, function.home(declared), False)
        if isinstance(origin, Assignment):
            is_delegated = instruction.op is Op.CALL and isinstance(origin.type, StructType)
            # A store may first put its value aside, so only its last line counts.
            is_store = instruction.op is Op.STORE and function.is_last_line(line)
            if is_delegated or is_store or instruction.op is Op.COPY_BLOCK:
                row.target = Target(self._target_text(origin), origin.type, is_delegated)
        return row

    def _target_text(self, origin: Assignment) -> str:
        source = self._sources.get(origin.owner)
        text = "" if source is None else source.fragment.lines.text[origin.target_start : origin.target_end]
        return " ".join(text.split())


def _variable(binding: Binding, storage: Storage, is_shadowed: bool) -> Variable:
    local = binding.local
    variable = Variable(local.name, local.type, storage, local.is_parameter, is_shadowed)
    variable.is_const = local.is_const
    return variable


def _extents(image: Image, listing: Listing, sources: dict[str, Source]) -> list[Extent]:
    starts = [*[image.pc_of(line) for line in listing.starts.values()], image.end]
    extents: list[Extent] = []
    for index, name in enumerate(listing.starts):
        function = sources[name].function if name in sources else Subprogram(name, f"`{name}`", Author.SUPPORT, None)
        extents.append(Extent(function, starts[index], starts[index + 1]))
    return extents
