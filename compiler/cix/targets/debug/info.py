"""What a linked program's addresses mean in its source. Backtraces, the tracer and their like read nothing else."""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_right
from enum import Enum
from typing import Final

from cix.semantics.types import VOID, Layout, Type
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.targets.debug.names import Names
from cix.targets.image import Image
from cix.targets.storage import Storage


class Author(Enum):
    """Who wrote a piece of code. Support code is the compiler's own, and has no source."""

    USER = "user"
    LIBRARY = "library"
    SUPPORT = "support"


class Subprogram:
    """A function of the source, a support routine, or the code below a label of an assembly file."""

    def __init__(self, name: str, title: str, author: Author, location: Location | None) -> None:
        self.name: Final = name
        # What a message calls it, such as "a function literal in `main`". Empty for a label.
        self.title: Final = title
        self.is_literal: Final = title.startswith("a function literal")
        self.author: Final = author
        self.location: Final = location
        self.result: Type = VOID
        # The time on the clock of the program's macros at which it ends.
        self.macro_time = 0


class Extent:
    """The addresses of a function's own code, from `start` to before `end`."""

    def __init__(self, function: Subprogram, start: int, end: int) -> None:
        self.function: Final = function
        self.start: Final = start
        self.end: Final = end


class Site:
    """Where one function of the source has got to. `statement` is set if one of its statements starts here."""

    def __init__(self, function: Subprogram, location: Location, statement: Location | None) -> None:
        self.function: Final = function
        self.location: Final = location
        self.statement: Final = statement


class Variable:
    def __init__(
        self, name: str, type: Type, storage: Storage, is_parameter: bool = False, is_shadowed: bool = False
    ) -> None:
        self.name: Final = name
        self.type: Final = type
        self.storage: Final = storage
        self.is_parameter: Final = is_parameter
        # Whether a later variable of the same name hides it.
        self.is_shadowed: Final = is_shadowed
        self.is_const = False


class Target:
    """What an assignment to memory writes, as the source spells it: `a->value`.

    The `text` is empty where a function writes on its caller's behalf, as one that returns a struct does.
    The caller's row then has the target, which `is_delegated`.
    """

    def __init__(self, text: str, type: Type, is_delegated: bool) -> None:
        self.text: Final = text
        self.type: Final = type
        self.is_delegated: Final = is_delegated


class Row:
    """What is known of one instruction."""

    def __init__(self, sites: list[Site]) -> None:
        # Its own, then that of each inlined call around it. Support code has none.
        self.sites: Final = sites
        self.location: Final[Location | None] = sites[0].location if sites else None
        self.author: Final[Author] = sites[0].function.author if sites else Author.SUPPORT
        self.starts_statement: Final[bool] = any(site.statement is not None for site in sites)
        # The cause to report if the program stops here.
        self.trap = ""
        # Whether the function's work is done here, and it starts to return.
        self.starts_return = False
        # The variable that the statement which starts here declares. It is in scope once that has run.
        self.declares: Variable | None = None
        # Set, in code that is not optimised, on an instruction that makes an assignment to memory.
        self.target: Target | None = None
        # Whether it is part of making a call, and the function, unless that is called through a pointer.
        self.is_call = False
        self.callee: Subprogram | None = None


class DebugInfo:
    """Describes one image. It holds all the text that it needs, and works each answer out when it is first wanted."""

    def __init__(self, image: Image, texts: dict[str, str], functions: list[Extent]) -> None:
        self.image: Final = image
        # In the order of their addresses.
        self.functions: Final = functions
        # The top-level variables that were linked, and the layout of every struct by its name.
        self.globals: Final[dict[Author, list[Variable]]] = {Author.USER: [], Author.LIBRARY: []}
        self.layouts: Final[dict[str, Layout]] = {}
        self.names: Final = Names()
        self.is_optimized = False
        # How much memory all the globals of a compiled program take.
        self.globals_size: int | None = None
        self._texts: Final = texts
        self._lines: Final[dict[str, LineIndex]] = {}
        self._starts: Final = [extent.start for extent in functions]
        self._rows: Final[dict[int, Row]] = {}
        self._statements: dict[tuple[str, int], list[int]] | None = None

    def row(self, pc: int) -> Row:
        """Describes the instruction that holds `pc`. Outside the code, the row is empty."""
        row = self._rows.get(pc)
        if row is None:
            line = self.image.line_at(pc)
            row = Row([]) if line < 0 else self.describe(pc, line)
            self._rows[pc] = row
        return row

    def function_at(self, pc: int) -> Extent | None:
        """The function whose own code holds `pc`, whatever was inlined there."""
        index = bisect_right(self._starts, pc) - 1
        return self.functions[index] if index >= 0 and pc < self.functions[index].end else None

    def function_of(self, pointer: int) -> Subprogram | None:
        """The function that a function pointer with this value leads to."""
        entry = self.names.entry_of(pointer)
        extent = None if entry is None else self.function_at(entry)
        return None if extent is None else extent.function

    def instructions(self, extent: Extent) -> list[int]:
        pcs = self.image.pcs
        return pcs[bisect_right(pcs, extent.start - 1) : bisect_right(pcs, extent.end - 1)]

    def addresses(self, path: str, line: int) -> list[int]:
        """Where the statements that begin on a line start, in every copy of them. Lines count from 0."""
        if self._statements is None:
            self._statements = {}
            for pc in self.image.pcs:
                starts = [site.statement for site in self.row(pc).sites if site.statement is not None]
                for key in {(start.path, start.line) for start in starts}:
                    self._statements.setdefault(key, []).append(pc)
        return self._statements.get((path, line), [])

    def variables(self, pc: int, site: int = 0) -> list[Variable]:
        """The locals in scope before the instruction runs, in order of declaration, for one of its row's `sites`."""
        return []

    def frame_size(self, pc: int) -> int:
        """How far from its base the frame of the function that holds `pc` may have values."""
        return 0

    def next_statements(self, pc: int) -> list[int]:
        """Where the next statement of the same function's code can start, as far as that is known."""
        return []

    def assignments(self, pc: int, register: str) -> list[range]:
        """The stretches of code, in the function that holds `pc`, that each put a value of its own in the register."""
        return []

    @abstractmethod
    def assembly(self) -> str:
        """The assembly that the image was made from. An executable file has none."""

    def line_text(self, location: Location) -> str:
        """The source line as it was when the program was built."""
        if location.path not in self._lines:
            self._lines[location.path] = LineIndex(self._texts.get(location.path, ""))
        lines = self._lines[location.path]
        return lines.line_text(location.line) if location.line < len(lines.starts) else ""

    @abstractmethod
    def describe(self, pc: int, line: int) -> Row:
        """Makes the row for `pc`, which lies in the instruction on that line of the assembly."""


class AssemblyInfo(DebugInfo):
    """The debug information of an assembly file: each instruction is a statement, and each label starts a function.

    An executable file has neither lines nor labels, so all its rows are empty.
    """

    def __init__(self, image: Image, path: str, text: str) -> None:
        names = {pc: name for name, pc in reversed(image.labels.items())}
        starts = sorted(names)
        ends = [*starts[1:], image.end]
        labelled = [Subprogram(names[pc], "", Author.USER, None) for pc in starts]
        super().__init__(image, {path: text}, [Extent(labelled[at], pc, ends[at]) for at, pc in enumerate(starts)])
        self._path: Final = path

    def assembly(self) -> str:
        return self._texts[self._path]

    def describe(self, pc: int, line: int) -> Row:
        text = self.line_text(Location(self._path, line, 0, line, 0))
        location = Location(self._path, line, len(text) - len(text.lstrip()), line, len(text.rstrip()))
        extent = self.function_at(pc)
        function = Subprogram("", "", Author.USER, None) if extent is None else extent.function
        return Row([Site(function, location, location if self.image.start_of(pc) == pc else None)])
