"""Completion: what kind of context the cursor is in, and the best of what can be written there."""

from __future__ import annotations

import re
from typing import Final

from cix.ide.completion.candidates import COMPLETION, Candidate, snippet_candidate
from cix.ide.completion.keywords import (
    case_keywords,
    expression_keywords,
    item_keywords,
    statement_keywords,
    tag_keywords,
    type_keywords,
)
from cix.ide.completion.visible import MOST_CANDIDATES, Visible
from cix.ide.core.probing import indent_at, is_in_comment, open_brackets, probe, probe_alone, tokens_before
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics.conversions import is_address
from cix.semantics.types import VOID_POINTER, NumberType, PointerType, Type
from cix.source.diagnostics import TextEdit
from cix.source.lines import line_start
from cix.source.locations import Location
from cix.source.names import Query
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import (
    DIRECTIVE,
    INTRINSIC,
    KEYWORD,
    MID_LINE,
    MODIFIERS,
    NAME,
    PRIMITIVE_TYPES,
    PUNCTUATION,
    TAG_WORDS,
    Token,
    as_written,
)
from cix.syntax.preprocessing.preprocessor import DIRECTIVES

_IN_INCLUDE: Final = re.compile(r'[ \t]*#[ \t]*include[ \t]*(?:"([^"]*)|<([^>]*))', re.IGNORECASE)
_REST_OF_PATH: Final = re.compile(r'[^\s">/\\]*[">/\\]?')
_OPENING: Final = re.compile(r"[ \t]*\(")
_WITH_OPERAND: Final = re.compile(r'#\w*+[ \t]*[\w"<(!]')
_NAMING_A_MACRO: Final = frozenset(["#ifdef", "#ifndef", "#undef", "#undefine"])
_BEFORE_TYPE: Final = MODIFIERS | frozenset([";", "{", "}", "(", ",", "<"])
_DIRECTIVE_SNIPPETS: Final = {
    "#include": '#include "$0',
    "#define": "#define ${1:NAME} $0",
    "#if": "#if $0",
    "#elif": "#elif $0",
    "#error": "#error $0",
    "#warning": "#warning $0",
    "#pragma": "#pragma once",
    "#ifdef": "#ifdef $0",
    "#ifndef": "#ifndef $0",
}


class Completions:
    """The candidates, best first. One replaces `typed`, which ends at the cursor, or else the whole `word`."""

    def __init__(self, candidates: list[Candidate], typed: Location, word: Location, is_incomplete: bool) -> None:
        self.candidates: Final = candidates
        self.typed: Final = typed
        self.word: Final = word
        # Whether typing on may bring candidates that this list lacks.
        self.is_incomplete: Final = is_incomplete


def complete(snapshot: Snapshot, cursor: Cursor, is_triggered: bool = False) -> Completions | None:
    """Lists what could be typed at the cursor.

    `is_triggered` says that the editor asks only because of the punctuation before the cursor.
    """
    text, offset = cursor.part.chunk.text, cursor.offset
    if is_in_comment(cursor):
        return None
    include = _IN_INCLUDE.fullmatch(text, line_start(text, offset), offset)
    if include is not None:
        is_quoted = include.group(1) is not None
        return _complete_path(snapshot, cursor, include.group(1 if is_quoted else 2), '"' if is_quoted else ">")
    span = _word_span(cursor)
    if span is None or (is_triggered and not text.endswith((".", "->", "#", "@"), 0, offset)):
        return None
    start, end = span
    visible = Visible(snapshot, Cursor(cursor.part, start), Query(text[start:offset]))
    candidates, expected = _candidates(visible)
    has_brackets = _OPENING.match(text, end) is not None
    for candidate in candidates:
        is_passed = expected is not None and candidate.signature == expected
        if (has_brackets and candidate.kind != "snippet") or is_passed:
            candidate.make_bare()
    return _best(visible, candidates, expected, offset, end)


def _word_span(cursor: Cursor) -> tuple[int, int] | None:
    """The word that is being typed, which may be empty; None in a literal."""
    tokens, offset = cursor.part.chunk.tokens, cursor.offset
    index = token_index(tokens, offset) - 1
    if index >= 0 and offset <= tokens[index].end:
        token = tokens[index]
        if token.kind in (NAME, KEYWORD, INTRINSIC, DIRECTIVE) or token.text == "@":
            return token.start, token.end
        if token.kind != PUNCTUATION or offset < token.end:
            return None
    following = cursor.token_under()
    return offset, following.end if following is not None and following.kind <= KEYWORD else offset


def _candidates(visible: Visible) -> tuple[list[Candidate], Type | None]:
    """Gives the candidates at the cursor, the nearest first, and the type that is wanted."""
    snapshot, cursor = visible.snapshot, visible.cursor
    if visible.query.text.startswith("#"):
        return _directives(visible), None
    directive = _directive_before(cursor)
    if directive:
        return _in_directive(visible, directive), None
    tokens, indent = tokens_before(snapshot, cursor), indent_at(cursor)
    before = tokens[-1].text if tokens else ";"
    if before == "goto":
        return visible.labels(), None
    if before in TAG_WORDS and indent == MID_LINE:
        # At the top level, the name may well be a new one.
        return [each for each in visible.types() if each.detail == before and open_brackets(tokens)], None
    if before == "typedef":
        return _types(visible) + tag_keywords(), None
    if before in PRIMITIVE_TYPES or (tokens and indent == MID_LINE and tokens[-1].kind == NAME):
        return [], None  # A new name is the user's to choose.
    context = probe(snapshot, tokens, indent)
    if context.frame is None and before != "." and before != "->":
        if context.is_declared and (indent == MID_LINE or before in ("{", ",")):
            return [], None
        if before in MODIFIERS or _is_in_type_arguments(tokens):
            return _types(visible), None
        if not context.is_in_body:
            return _outside_bodies(visible, tokens, before in _BEFORE_TYPE or indent != MID_LINE), None
    if context.frame is None:
        context = probe_alone(snapshot, tokens)
    if before == "." or before == "->":
        return [] if context.operand is None else _members(visible, context.operand.type, tokens[-1]), context.expected
    if context.frame is None:
        return case_keywords(), None  # Nothing else can open a `switch`.
    candidates = visible.locals(context.frame)
    candidates += statement_keywords(context) if context.starts_statement else []
    values = visible.constants(context.expected) + visible.globals()
    values += visible.macros() + visible.intrinsics() + expression_keywords()
    has_types = context.starts_statement or before == "("
    if has_types:
        values += type_keywords(snapshot.unit.platform) + visible.types()
    values += visible.includable(True, has_types) + visible.hardware_calls()
    candidates += [each for each in values if each.name not in context.frame.outer_locals]
    for candidate in candidates:
        candidate.is_unset = candidate.name == context.initialized
    return candidates, context.expected


def _directives(visible: Visible) -> list[Candidate]:
    candidates = [snippet_candidate(name, "keyword", _DIRECTIVE_SNIPPETS.get(name, "")) for name in DIRECTIVES]
    has_operand = _WITH_OPERAND.match(visible.cursor.part.chunk.text, visible.cursor.offset) is not None
    for candidate in candidates:
        if has_operand:
            candidate.make_bare()
        elif candidate.name == "#include":
            candidate.opens = COMPLETION
    return candidates


def _directive_before(cursor: Cursor) -> list[Token]:
    """The tokens so far of the directive that the cursor is in."""
    tokens = cursor.part.chunk.tokens
    end = start = token_index(tokens, cursor.offset) if cursor.part.chunk.directives else 0
    while start > 0 and tokens[start - 1].text:
        start -= 1
        if tokens[start].kind == DIRECTIVE:
            return tokens[start:end]
    return []


def _in_directive(visible: Visible, tokens: list[Token]) -> list[Candidate]:
    if tokens[0].text in ("#if", "#elif"):
        names = visible.macros()
        if "defined" not in [token.text for token in tokens[-2:]]:
            return [*names, snippet_candidate("defined", "keyword", "defined($0")]
        return _bare(names)
    if len(tokens) == 1:
        return _bare(visible.macros()) if tokens[0].text in _NAMING_A_MACRO else []
    if tokens[0].text != "#define" or tokens[-1].text in (".", "->"):
        return []
    parameters: list[Candidate] = []
    if len(tokens) > 2 and tokens[2].text == "(" and tokens[2].start == tokens[1].end:
        head = [token.text for token in tokens]
        if ")" not in head:
            return []  # A new name is the user's to choose.
        parameters = [Candidate(name, "variable", "") for name in head[3 : head.index(")")] if name.isidentifier()]
    return parameters + visible.globals() + _types(visible) + visible.intrinsics() + expression_keywords()


def _bare(macros: list[Candidate]) -> list[Candidate]:
    """Offers macros' names with no arguments."""
    for candidate in macros:
        candidate.make_bare()
    return macros


def _is_in_type_arguments(tokens: list[Token]) -> bool:
    if not tokens or tokens[-1].text not in ("<", ","):
        return False
    depth = 0
    for index in range(len(tokens) - 1, 0, -1):
        text = tokens[index].text
        if text in (";", "(", "{"):
            break
        depth += -1 if text == "<" else len(text) if text in (">", ">>") else 0
        if depth < 0:
            return tokens[index - 1].text == "@funcptr"
    return False


def _types(visible: Visible) -> list[Candidate]:
    own = visible.types() + type_keywords(visible.snapshot.unit.platform)
    return own + visible.macros() + visible.includable(False, True)


def _outside_bodies(visible: Visible, tokens: list[Token], may_be_type: bool) -> list[Candidate]:
    if not may_be_type:
        return []
    if open_brackets(tokens):
        return _types(visible)
    # The word that is being typed may itself be a doubtful `main`.
    has_main = any(not item.is_doubtful for item in visible.snapshot.unit.declarations.by_name.get("main", []))
    return _types(visible) + item_keywords(has_main)


def _members(visible: Visible, type: Type, operator: Token) -> list[Candidate]:
    candidates = visible.members(type)
    wanted = "->" if isinstance(type, PointerType) else "."
    if operator.text != wanted and as_written(operator) in visible.cursor.part.chunk.tokens:
        edits = [TextEdit(visible.cursor.part.location(operator.start, operator.end), wanted)]
        for candidate in candidates:
            candidate.edits = edits
    return candidates


def _complete_path(snapshot: Snapshot, cursor: Cursor, written: str, closer: str) -> Completions:
    folder, _, name = written.replace("\\", "/").rpartition("/")
    visible = Visible(snapshot, Cursor(cursor.part, cursor.offset - len(name)), Query(name))
    rest = _REST_OF_PATH.match(cursor.part.chunk.text, cursor.offset)
    assert rest is not None
    is_closed = rest.group().endswith(closer)
    candidates = visible.paths(folder)
    for candidate in candidates:
        candidate.text += closer if candidate.kind == "file" and not is_closed else ""
        candidate.opens = COMPLETION if candidate.kind == "folder" else ""
    return _best(visible, candidates, None, cursor.offset, rest.end() - 1 if is_closed else rest.end())


def _best(visible: Visible, candidates: list[Candidate], expected: Type | None, offset: int, end: int) -> Completions:
    query, part, start = visible.query, visible.cursor.part, visible.cursor.offset
    nearest: dict[str, Candidate] = {}
    for candidate in candidates:
        if query.matches(candidate.name):
            nearest.setdefault(candidate.name, candidate)
    ranked = sorted(nearest.values(), key=lambda candidate: _rank(candidate, query, expected))
    for candidate in ranked[:MOST_CANDIDATES]:
        candidate.document()
    is_incomplete = visible.is_cut or len(ranked) > MOST_CANDIDATES
    return Completions(ranked[:MOST_CANDIDATES], part.location(start, offset), part.location(start, end), is_incomplete)


def _rank(candidate: Candidate, query: Query, expected: Type | None) -> tuple[bool, bool, bool, int]:
    """Gives a candidate's sort key. Lower is better. Among equals the nearer stays first."""
    is_loose = not query.is_prefix_of(candidate.name) and not query.is_prefix_of(candidate.name.removeprefix("@"))
    is_foreign = candidate.header != "" or candidate.name.startswith("HW_")
    return (
        is_loose or (candidate.is_unset and query.text != ""),
        is_foreign,
        candidate.is_unset,
        _misfit(candidate, expected),
    )


def _misfit(candidate: Candidate, expected: Type | None) -> int:
    type = candidate.type
    if expected is None or type == expected or candidate.signature == expected:
        return 0
    if type is None:
        return 2
    if isinstance(type, NumberType) and isinstance(expected, NumberType):
        return 1
    return 1 if is_address(type) and is_address(expected) and VOID_POINTER in (type, expected) else 3
