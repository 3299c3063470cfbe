"""The shape of the text: what can be folded, how a selection grows, and where the includes lead."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.source.locations import Location
from cix.syntax import tree
from cix.syntax.lexing.brackets import Brackets
from cix.syntax.lexing.chunks import directive_end
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.tokens import DIRECTIVE, DIRECTIVE_END, Token
from cix.workspace.parts import Part

# The kinds of fold. Brackets have none.
COMMENT: Final = "comment"
INCLUDES: Final = "imports"
BRANCH: Final = "region"


class Fold:
    """A folding range.

    The first line stays in view. So does the line of a closing bracket or an `#endif`, which is not part of it.
    """

    def __init__(self, first_line: int, last_line: int, kind: str = "") -> None:
        self.first_line: Final = first_line
        self.last_line: Final = last_line
        self.kind: Final = kind


def folds(part: Part) -> list[Fold]:
    """Lists the folding ranges of one chunk's brackets, comments and continued directives."""
    tokens = part.chunk.passing_tokens()
    found = _comment_folds(part, tokens)
    for opening, closing in Brackets(tokens).pairs:
        found.append(Fold(_line(part, tokens[opening].start), _line(part, tokens[closing].start) - 1))
    for index, token in enumerate(tokens if part.chunk.directives else []):
        if token.text == "#define":
            found.append(Fold(_line(part, token.start), _line(part, tokens[directive_end(tokens, index) - 2].end)))
    return _worth_folding(found)


def directive_folds(snapshot: Snapshot) -> list[Fold]:
    """Lists the folding ranges of conditionals' branches and of runs of includes, which span chunks."""
    found: list[Fold] = []
    branches: list[int] = []
    for part in _parts_with_directives(snapshot):
        for token in [token for token in part.chunk.tokens if token.kind == DIRECTIVE]:
            line = _line(part, token.start)
            if token.text in ("#else", "#elif", "#endif") and branches:
                found.append(Fold(branches.pop(), line - 1, BRANCH))
            if token.text in ("#ifdef", "#ifndef", "#if", "#else", "#elif"):
                branches.append(line)
            elif token.text == "#include":
                _extend_run(found, Fold(line, line, INCLUDES))
    return _worth_folding(found)


def include_links(snapshot: Snapshot) -> list[tuple[Location, str]]:
    """Each written path, without its quotes, and the file that it names."""
    links: list[tuple[Location, str]] = []
    for part in _parts_with_directives(snapshot):
        token = part.expansion.include
        if token is not None and part.included is not None:
            links.append((part.location(token.start + 1, token.end - 1), part.included.path))
    return links


def selection_ranges(snapshot: Snapshot, cursor: Cursor) -> list[Location]:
    """Lists the ranges that a selection grows through, from the innermost outwards, each holding the one before."""
    part, item = cursor.part, cursor.item()
    token = cursor.token_under() or cursor.token_before()
    start, end = (cursor.offset, cursor.offset) if token is None else (token.start, token.end)
    tokens = part.chunk.tokens
    spans = _comment_spans(part.chunk.text, tokens) + ([] if token is None else [(start, end)])
    for opening, closing in Brackets(tokens).pairs:
        spans += [(tokens[opening].end, tokens[closing].start), (tokens[opening].start, tokens[closing].end)]
    if item is not None:
        spans += [(node.start, node.end) for node in snapshot.nodes_at(item, start)]
        spans += [(node.start, node.end) for node in _declaration_nodes(item.syntax)]
    if tokens:
        spans.append((tokens[0].start, tokens[-1].end))
    chain: list[Location] = []
    for outer_start, outer_end in sorted(set(spans), key=lambda span: (span[1] - span[0], span[0])):
        if outer_start <= start and end <= outer_end:
            start, end = outer_start, outer_end
            chain.append(part.location(start, end))
    line, column = snapshot.document.end()
    return list(dict.fromkeys([*chain, Location(snapshot.document.path, 0, 0, line, column)]))


def _declaration_nodes(syntax: tree.Item) -> list[tree.Node]:
    if isinstance(syntax, tree.Function):
        return [syntax, syntax.result, *syntax.parameters]
    return [syntax, *syntax.members] if isinstance(syntax, tree.Struct) else [syntax]


def _parts_with_directives(snapshot: Snapshot) -> list[Part]:
    return [snapshot.unit.sources.parts[chunk] for chunk in snapshot.document.chunks if chunk.directives]


def _comment_spans(text: str, tokens: list[Token]) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    end = 0
    for token in tokens:
        if token.kind != DIRECTIVE_END:
            spans += comments_between(text, end, token.start) if token.start > end + 1 else []
            end = token.end
    return spans + comments_between(text, end, len(text))


def _comment_folds(part: Part, tokens: list[Token]) -> list[Fold]:
    found: list[Fold] = []
    lines = part.chunk.lines()
    for start, end in _comment_spans(part.chunk.text, tokens):
        fold = Fold(_line(part, start), _line(part, end), COMMENT)
        if fold.last_line > fold.first_line:
            found.append(fold)
        elif not lines.text[lines.starts[lines.line_at(start)] : start].strip():
            _extend_run(found, fold)
    return found


def _extend_run(found: list[Fold], fold: Fold) -> None:
    if found and found[-1].kind == fold.kind and found[-1].last_line == fold.first_line - 1:
        fold = Fold(found.pop().first_line, fold.last_line, fold.kind)
    found.append(fold)


def _worth_folding(found: list[Fold]) -> list[Fold]:
    """Keeps the longest fold that starts on each line, since an editor shows only one."""
    ordered = sorted(found, key=lambda fold: (fold.first_line, fold.last_line))
    return list({fold.first_line: fold for fold in ordered if fold.last_line > fold.first_line}.values())


def _line(part: Part, offset: int) -> int:
    return part.document.position(part.chunk, offset)[0]
