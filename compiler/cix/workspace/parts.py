"""What a unit caches for one chunk, and for each item in it."""

from __future__ import annotations

from typing import Final

from cix.semantics.items import CheckedItem, Interface, is_definition
from cix.semantics.summaries import Summary
from cix.semantics.symbols import TypeSymbol
from cix.semantics.type_names import declared_symbol
from cix.source.diagnostics import Diagnostic
from cix.source.locations import Location
from cix.source.problems import Note, Problem
from cix.syntax import tree
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import Token
from cix.syntax.parsing.item_parser import ParsedChunk
from cix.syntax.preprocessing.expansion import Conditional, Expansion
from cix.workspace.document import Document
from cix.workspace.files import STANDARD_LIBRARY

# Shared by all items, so each is replaced and never added to.
_NOTHING_ASKED: Final[dict[str, int]] = {}
NO_PROBLEMS: Final[list[Problem]] = []
NO_CYCLE: Final[frozenset[str]] = frozenset()


class Stretch:
    """A run of chunks in one file with no directive between them that matters: all see the same macros."""

    def __init__(self, number: int, time: int, conditional: Conditional | None) -> None:
        # Stretches are numbered in the order in which the preprocessor meets them.
        self.number: Final = number
        self.time: Final = time
        self.conditional: Final = conditional


class Report:
    """A chunk's problems as last shown, with where it and the notes that lie elsewhere stood then."""

    def __init__(self, position: tuple[int, int], hides_text: bool, sharers: list[Chunk]) -> None:
        self.position: Final = position
        self.hides_text: Final = hides_text
        # The chunks that shared a line with it, whose comments may allow its warnings.
        self.sharers: Final = sharers
        self.diagnostics: Final[list[Diagnostic]] = []
        self.distant_notes: Final[list[tuple[Note, Location | None]]] = []


class Part:
    """A chunk as one unit sees it."""

    def __init__(self, document: Document, chunk: Chunk, stretch: Stretch, expansion: Expansion) -> None:
        self.document: Final = document
        self.chunk: Final = chunk
        self.stretch = stretch
        self.stretch_after = stretch
        self.expansion = expansion
        # The file that an `#include` names, whether or not it is the first to.
        self.included: Document | None = None
        # What was wrong with that include, or with a conditional that this chunk opens.
        self.file_problems: list[Problem] = []
        self.items: list[Item] = []
        self.parsed: ParsedChunk | None = None
        self.report: Report | None = None
        # What editor features have made of the chunk.
        self.derived: Final[dict[object, object]] = {}

    @property
    def tokens(self) -> list[Token]:
        """The chunk's tokens after the preprocessor."""
        return self.expansion.tokens_of(self.chunk)

    def passing_tokens(self) -> list[Token]:
        """Gives the preprocessed tokens without keeping a skimmed body's, for a walk over a whole file."""
        return self.chunk.passing_tokens() if self.expansion.substituted is None else self.expansion.substituted

    def twin(self, file_name: str) -> Part:
        """Copies the part and its items for another unit. The two share every tree and result."""
        twin = Part(self.document, self.chunk, self.stretch, self.expansion)
        twin.stretch_after, twin.included = self.stretch_after, self.included
        twin.file_problems, twin.parsed = self.file_problems, self.parsed
        twin.items = [item.twin(twin, file_name) for item in self.items]
        return twin

    def outdate(self) -> None:
        self.report = None
        self.derived.clear()
        self.document.note_outdated(self.chunk)

    def order(self) -> tuple[int, int, int]:
        return self.stretch.number, self.document.line_of(self.chunk), self.chunk.column

    def location(self, start: int, end: int) -> Location:
        return self.document.location(self.chunk, start, end)


class Item:
    """A top-level declaration. It and its part refer to each other until the part lets go of its items."""

    def __init__(self, part: Part, parsed: ParsedChunk, index: int, file_name: str) -> None:
        syntax = parsed.items[index]
        self.part: Final = part
        self.parsed: Final = parsed
        self.index: Final = index
        self.syntax: Final[tree.Item] = syntax
        self.is_static: Final = syntax.modifiers & tree.STATIC != 0
        self.is_unnamed: Final[bool] = isinstance(syntax, tree.TypeItem) and syntax.is_unnamed
        # The type of a `static` variable, if it has no name, is told from those of other files by that of its own.
        self.name: Final[str] = syntax.name.text + (f":{file_name}" if self.is_unnamed and self.is_static else "")
        self.path: Final = part.document.path
        self.is_type: Final = isinstance(syntax, tree.TypeItem)
        self.is_doubtful: Final = isinstance(syntax, tree.Doubtful)
        self.is_definition: Final = is_definition(syntax)
        self.is_function: Final[bool] = self.is_definition and isinstance(syntax, tree.Function)
        # Whether it defines a function or a variable, which a build gives an address.
        self.is_linked: Final[bool] = self.is_definition and isinstance(syntax, (tree.Function, tree.Variable))
        # The standard library gives way to a program's own names, and goes on using its own.
        self.is_standard: Final[bool] = self.path.startswith(STANDARD_LIBRARY)
        self.link_name: Final[str] = (
            f"{syntax.name.text}:{file_name}" if self.is_static or self.is_standard else self.name
        )
        # What its name stands for, if it is a type's and the syntax alone tells.
        self.type_symbol: Final[TypeSymbol | None] = declared_symbol(syntax, self.link_name)
        # Each result is None until `Declarations` is asked for it, and has a record of what it asked about each name.
        self.interface: Interface | None = None
        self.interface_lookups = _NOTHING_ASKED
        self.problems: list[Problem] | None = None
        self.body_lookups = _NOTHING_ASKED
        # Whether the last update of its name left the interface until it is asked for.
        self.is_put_off = False
        # The trees of the check that found those problems. Most items are never looked into, and do not keep them.
        self.checked: CheckedItem | None = None
        # What is wrong between this item and others: a cycle that it is the first member of, or a clash of names.
        self.cycle: Problem | None = None
        self.is_in_cycle = False
        self.conflict: Problem | None = None
        # What stands in for the problems of a long body that has been edited, until it is checked.
        self.preview = NO_PROBLEMS
        # What `Analyses` has made of it: its summary, and the warnings that needed its callees' summaries.
        self.was_analysed = False
        self.summary: Summary | None = None
        self.findings = NO_PROBLEMS
        # The link names of the functions that it is mutually recursive with, and about how many calls deep it goes.
        self.call_cycle = NO_CYCLE
        self.height = 0
        # The warning about a `static` function that nothing uses.
        self.disuse: Problem | None = None
        self._members: dict[str, tree.Variable] | None = None

    def twin(self, part: Part, file_name: str) -> Item:
        twin = Item(part, self.parsed, self.index, file_name)
        twin.interface, twin.is_put_off = self.interface, self.is_put_off
        twin.problems, twin.checked = self.problems, self.checked
        twin.interface_lookups, twin.body_lookups = self.interface_lookups.copy(), self.body_lookups.copy()
        twin.cycle, twin.is_in_cycle = self.cycle, self.is_in_cycle
        twin.conflict, twin.disuse = self.conflict, self.disuse
        twin.was_analysed, twin.summary, twin.findings = self.was_analysed, self.summary, self.findings
        twin.call_cycle, twin.height = self.call_cycle, self.height
        return twin

    def member(self, name: str) -> tree.Variable | None:
        """A struct's first member of that name."""
        if self._members is None:
            members = self.syntax.members if isinstance(self.syntax, tree.Struct) else []
            self._members = {member.name.text: member for member in reversed(members)}
        return self._members.get(name)

    def parameter_names(self) -> list[str]:
        """Lists the names of a function's parameters, with an empty one for each that has none."""
        parameters = self.syntax.parameters if isinstance(self.syntax, tree.Function) else []
        return ["" if parameter.name is None else parameter.name.text for parameter in parameters]

    def order(self) -> tuple[int, int, int, int]:
        stretch, line, column = self.part.order()
        return stretch, line, column, self.index

    def name_location(self) -> Location:
        return self.part.location(self.syntax.name.start, self.syntax.name.end)


# For each item of a unit, its copy in another.
Twins = dict[Item, Item]
