"""What every feature is a function of: one file in its unit, as it stands. It is valid until the next edit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeVar

from cix.semantics import typed
from cix.source.locations import Location
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import DIRECTIVE_END, KEYWORD, NAME, Token
from cix.workspace.document import Document
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

_Node = TypeVar("_Node", bound=tree.Node | typed.Node)


class Cursor:
    """A position, as an offset in a chunk."""

    def __init__(self, part: Part, offset: int) -> None:
        self.part: Final = part
        self.offset: Final = offset

    def token_under(self) -> Token | None:
        """The written token, before any substitution, that holds the character at the cursor."""
        tokens = self.part.chunk.tokens
        index = token_index(tokens, self.offset + 1) - 1
        return tokens[index] if index >= 0 and self.offset < tokens[index].end else None

    def token_before(self) -> Token | None:
        """The written token that ends exactly at the cursor."""
        tokens = self.part.chunk.tokens
        index = token_index(tokens, self.offset) - 1
        is_touching = index >= 0 and tokens[index].end == self.offset and tokens[index].kind != DIRECTIVE_END
        return tokens[index] if is_touching else None

    def name(self) -> Token | None:
        """The written name or keyword that the cursor is in, or at the end of."""
        for token in (self.token_under(), self.token_before()):
            if token is not None and (token.kind == NAME or token.kind == KEYWORD):
                return token
        return None

    def item(self) -> Item | None:
        """The item around the cursor. Those of `int a, b;` share their start, and the first to reach it wins."""
        for item in self.part.items:
            if not item.is_doubtful and item.syntax.start <= self.offset <= item.syntax.end:
                return item
        return None

    def function(self) -> Item | None:
        """The function that is defined around the cursor; or the chunk's only one, from its comments or margins."""
        functions = [item for item in self.part.items if item.is_function]
        around = self.item()
        return around if around in functions else functions[0] if len(functions) == 1 else None


class Snapshot:
    def __init__(self, workspace: Workspace, path: str, unit: Unit | None = None) -> None:
        """Brings the file's unit up to date. Raises `FileError` for a file that is neither open nor readable."""
        self.workspace: Final = workspace
        self.unit: Final[Unit] = unit or workspace.unit(path)
        self.document: Final[Document] = workspace.files.documents[path]

    def cursor(self, line: int, column: int) -> Cursor:
        chunk = self.document.chunks[self.document.index_at(line, column)]
        return Cursor(self.unit.sources.parts[chunk], self.document.offset_in(chunk, line, column))

    def parts(self, within: Location | None = None) -> list[Part]:
        """The file's parts in order; or only those that meet a range."""
        chunks = self.document.chunks
        if within is not None:
            first = self.document.index_at(within.line, within.column)
            chunks = chunks[first : self.document.index_at(within.end_line, within.end_column) + 1]
        return [self.unit.sources.parts[chunk] for chunk in chunks]

    def nodes_at(self, item: Item, offset: int) -> list[typed.Node]:
        """The typed nodes that hold the character at the offset, outermost first."""
        return narrowest_path(self.unit.checked(item).roots, _typed_children, offset, offset + 1)


def narrowest_path(roots: list[_Node], children: Callable[[_Node], list[_Node]], start: int, end: int) -> list[_Node]:
    """Lists the nodes down to the narrowest that holds a span. In a macro's use, many siblings may hold it."""
    # Each node that holds it, with the index of its parent.
    holders = [(node, -1) for node in roots if node.start <= start and end <= node.end]
    best = -1
    for index, (holder, parent) in enumerate(holders):  # The list grows on the way.
        holders += [(node, index) for node in children(holder) if node.start <= start and end <= node.end]
        if best == parent or holder.end - holder.start < holders[best][0].end - holders[best][0].start:
            best = index
    path: list[_Node] = []
    while best >= 0:
        path.append(holders[best][0])
        best = holders[best][1]
    return path[::-1]


def _typed_children(node: typed.Node) -> list[typed.Node]:
    return node.children()
