"""What a refactoring starts from, a `Selection`, and what it gives, a `Plan`."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.refactor.drafts import Draft
from cix.ide.refactor.functions import FunctionCode
from cix.semantics.symbols import Local
from cix.source.locations import Location
from cix.syntax import tree
from cix.syntax.lexing.comments import comments_between, token_index


class Selection:
    """A range in one unit. Its `start` and `end` are those of the tokens that it touches, if it is not empty."""

    def __init__(self, snapshot: Snapshot, within: Location, is_automatic: bool = False) -> None:
        self.snapshot: Final = snapshot
        self.within: Final = within
        # Whether the editor asks by itself, as it does at each move of the cursor.
        self.is_automatic: Final = is_automatic
        # Names that another configuration has a use for.
        self.avoided: Final[set[str]] = set()
        cursor = snapshot.cursor(within.line, within.column)
        self.part: Final = cursor.part
        chunk, tokens = self.part.chunk, self.part.chunk.tokens
        self._low: Final = cursor.offset
        self._high: Final = snapshot.document.offset_in(chunk, within.end_line, within.end_column)
        under = cursor.token_under()
        first, last = token_index(tokens, under.start if under else self._low), token_index(tokens, self._high) - 1
        self.is_empty: Final = self._low == self._high or first > last
        self.start: Final = self._low if self.is_empty else tokens[first].start
        self.end: Final = self._low if self.is_empty else tokens[last].end
        self.cursor: Final = Cursor(self.part, self.start)
        self.item: Final = self.cursor.item()
        self._code: FunctionCode | None = None
        self._path: list[tree.Node] | None = None

    def code(self) -> FunctionCode:
        assert self.item is not None, "without an item, a selection has no path"
        if self._code is None:
            self._code = FunctionCode(self.snapshot.unit, self.item)
        return self._code

    def path(self) -> list[tree.Node]:
        """Lists the syntax nodes that hold the selection, or the token at the cursor, the outermost first."""
        if self._path is None:
            token = (self.cursor.name() or self.cursor.token_under()) if self.is_empty else None
            start, end = (self.start, self.end) if token is None else (token.start, token.end)
            self._path = [] if self.item is None else self.code().body.path_to(start, end)
        return self._path

    def with_comments(self) -> tuple[int, int]:
        """Gives the span with the comments at its edges that are selected whole."""
        text, tokens = self.part.chunk.text, self.part.chunk.tokens
        first, after = token_index(tokens, self.start), token_index(tokens, self.end)
        before = comments_between(text, tokens[first - 1].end if first > 0 else 0, self.start)
        behind = comments_between(text, self.end, tokens[after].start if after < len(tokens) else len(text))
        start = min([self.start, *[low for low, _ in before if low >= self._low]])
        return start, max([self.end, *[high for _, high in behind if high <= self._high]])


class Plan:
    """A refactoring as one unit would have it."""

    def __init__(self, selection: Selection) -> None:
        self.draft: Final = Draft(selection.part.document, selection.part.chunk)
        # The names that it makes up, and the one of them that the user will want to choose.
        self.names: Final[list[str]] = []
        self.placeholder = ""
        # Other code that it rests on, and whose conditions therefore matter.
        self.sources: Final[list[Location]] = []
        # For a change of parameters, the old position of each new one. The edits then come from a search.
        self.parameter_order: list[int] | None = None
        self._selection: Final = selection

    def fresh_name(self, stem: str, other: FunctionCode | None = None) -> str:
        """Makes up a name that means nothing in the selected function, or in the other."""
        unit, name, number = self._selection.snapshot.unit, stem, 1
        while name in unit.declarations.by_name or self.is_taken(name) or (other is not None and other.has_word(name)):
            number += 1
            name = f"{stem}{number}"
        self.names.append(name)
        return name

    def is_taken(self, name: str) -> bool:
        """Says whether a new local of that name could capture something in the selected function."""
        selection = self._selection
        is_macro = name in selection.snapshot.unit.sources.macros.history
        return is_macro or name in self.names or name in selection.avoided or selection.code().has_word(name)

    def rename_locals(self, hiding: list[Local]) -> None:
        for local in dict.fromkeys(hiding):
            self._selection.code().rename(self.draft, local, self.fresh_name(local.name))
