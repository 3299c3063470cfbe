"""The syntax of C that Cix lacks. Each function looks ahead from the cursor, and gives one message with its fix."""

from __future__ import annotations

from typing import Final

from cix.source.c_library import explain_c_name
from cix.source.codes import Code
from cix.source.problems import Problem, Repair
from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.tokens import END, KEYWORD, NAME, TAG_WORDS, ExpandedToken, Token
from cix.syntax.parsing.cursor import Cursor

# A longer form gets no fix, so that the many mistakes of one line are not each searched to its end.
_MOST_TOKENS: Final = 200


def explain_declarator(cursor: Cursor, type_start: int) -> Problem:
    """Explains the `(` of `int (*f)(int)`, `int (*row)[4]` or `long (*p)`. `type_start` is -1 after a comma."""
    opener, close = cursor.token, _find(cursor, cursor.index + 1, ")")
    inner = cursor.tokens[cursor.index + 1 : max(close, cursor.index + 1)]
    following = cursor.at(close + 1).text if close >= 0 else "("
    before, first = cursor.at(cursor.index - 1), _type_index(cursor, type_start)
    stars = next((index for index, token in enumerate(inner) if token.text != "*"), len(inner))
    name = _spelled(inner[stars:])
    name = name and " " + name
    edits: list[tuple[int, int, str]] = []
    end = close
    if following == "(" and stars > 0:
        message, title = "a function pointer's type is written `@funcptr<result, parameters...>`", "write `@funcptr`"
        end = _find(cursor, close + 2, ")") if close >= 0 else -1
        parameters = None if end < 0 or "(" in name else _parameter_types(cursor, close + 2, end)
        if parameters is not None and first >= 0:
            start, rest = cursor.at(first).start, "".join([", " + each for each in parameters])
            edits = [(start, start, "@funcptr<"), (before.end, cursor.at(end).end, f"{rest}>{'*' * (stars - 1)}{name}")]
    elif following == "[" and stars > 0:
        message, title = "a pointer to rows is written `int[4]* row`", "move the dimensions into the type"
        while end >= 0 and cursor.at(end + 1).text == "[":
            end = _find(cursor, end + 2, "]")
        if end >= 0 and first >= 0:
            dimensions = _spelled(cursor.tokens[close + 1 : end + 1])
            edits = [(before.end, cursor.at(end).end, dimensions + "*" * stars + name)]
    else:
        message, title = "Cix has no parentheses around a declared name; leave them out", "remove the parentheses"
        edits = [(before.end, cursor.at(close).end, "*" * stars + name)] if close >= 0 else []
    return _problem(opener, message, title, edits if _is_written(cursor, cursor.index, end) else [])


def explain_pointer_list(cursor: Cursor, start: int) -> Problem:
    """Explains the `,` of `int *p, *q;`, a declaration that begins at offset `start`."""
    message = "declare each pointer on its own: in Cix the `*` belongs to the type, in C to the name"
    first, commas = _type_index(cursor, start), _commas(cursor)
    base: list[Token] = []
    for index in range(first, cursor.index if first >= 0 else first):
        if cursor.at(index).text == "*" or cursor.at(index + 1).text in (",", "=", "["):
            break
        base.append(cursor.at(index))
    after = cursor.at(first + len(base))
    # Whoever writes `int* p, q;` may mean two pointers.
    is_doubtful = after.text == "*" and len(base) > 0 and base[-1].end == after.start
    is_doubtful = is_doubtful and any(cursor.at(comma + 1).text != "*" for comma in commas)
    is_alone = cursor.at(first - 1).text != "(" and not any(token.text == "{" for token in base)
    is_sure = len(base) > 0 and is_alone and not is_doubtful and _is_written(cursor, first, cursor.index)
    edits = [(cursor.at(comma).start, cursor.at(comma + 1).start, f"; {_spelled(base)} ") for comma in commas]
    return _problem(cursor.token, message, "split the declaration", edits if is_sure else [])


def explain_comma(cursor: Cursor, first: int) -> Problem:
    """Explains the `,` in a statement that starts at token `first`."""
    before = cursor.at(first - 1).text
    advice = "move one step before the loop" if before == "(" else "write two statements"
    # After `if (x)`, only the first of them would be governed.
    commas = _commas(cursor) if before in (";", "{", "}", ":") else []
    edits = [(cursor.at(comma).start, cursor.at(comma).end, ";") for comma in commas]
    return _problem(cursor.token, f"Cix has no comma operator; {advice}", "write `;`", edits)


def explain_ellipsis(cursor: Cursor) -> Problem:
    """Explains the `...` that ends a list of parameters."""
    index = cursor.index
    while index > max(0, cursor.index - _MOST_TOKENS) and cursor.at(index).text != "(":
        index -= 1
    known = explain_c_name(cursor.at(index - 1).text, True)
    message = f"{known}, and remove this prototype" if known else "Cix has no `...`; pass a pointer and a count"
    last = cursor.peek(2) if cursor.peek(1).text == cursor.peek(2).text == "." else cursor.token
    return Problem(Code.UNSUPPORTED_C, cursor.token.start, last.end, message)


def explain_missing_type(cursor: Cursor) -> Problem:
    """Explains the name in `static count = 0;` or `main() {`, which old C takes for an `int`."""
    name, type = cursor.token, "int"
    if cursor.peek(1).text == "(":
        body = _find(cursor, cursor.index + 2, ")") + 1
        if cursor.at(body).text == "{" and name.text != "main" and not _returns_value(cursor, body):
            type = "void"
        message = f"a function needs a result type, as in `{type} {name.text}(...)`"
    else:
        value = cursor.peek(2).text if cursor.peek(1).text == "=" else ""
        type = "byte*" if value.startswith('"') else "double" if "." in value and "'" not in value else type
        message = f"a variable needs a type, as in `{type} {name.text}`"
    repair = Repair(f"add `{type}`", [(name.start, name.start, type + " ")])
    return Problem(Code.SYNTAX_ERROR, name.start, name.end, message, repair=repair)


def explain_qualifier(word: Token) -> Problem:
    return _problem(word, f"Cix has no `{word.text}`; remove it", f"remove `{word.text}`", [(word.start, word.end, "")])


def _problem(token: Token, message: str, title: str, edits: list[tuple[int, int, str]]) -> Problem:
    repair = Repair(title, edits) if edits and not isinstance(token, ExpandedToken) else None
    return Problem(Code.UNSUPPORTED_C, token.start, token.end, message, repair=repair)


def _find(cursor: Cursor, index: int, *texts: str) -> int:
    """Finds the first of these tokens from `index` on that no bracket encloses, or gives -1."""
    depth = 0
    for at in range(index, index + _MOST_TOKENS):
        token = cursor.at(at)
        if depth == 0 and token.text in texts:
            return at
        depth += bracket_change(token)
        if depth < 0 or token.kind == END or token.text == ";":
            break
    return -1


def _commas(cursor: Cursor) -> list[int]:
    """Lists the commas from the cursor to the statement's `;`; but none if that is missing, or a macro gives one."""
    end = _find(cursor, cursor.index, ";")
    commas = [cursor.index]
    while end >= 0 and commas[-1] < end:
        commas.append(_find(cursor, commas[-1] + 1, ",", ";"))
    return commas[:-1] if all(_is_written(cursor, comma, comma) for comma in commas[:-1]) else []


def _type_index(cursor: Cursor, start: int) -> int:
    """Finds the token, before the cursor, at offset `start`, or a `const` before that. Gives -1 if there is none."""
    for index in range(cursor.index - 1, max(-1, cursor.index - _MOST_TOKENS), -1):
        if cursor.at(index).start == start:
            # As the test of a conditional expression, mypyc would free a token that was never fetched.
            is_const = index > 0 and cursor.at(index - 1).text == "const"
            return index - 1 if is_const else index
    return -1


def _parameter_types(cursor: Cursor, index: int, end: int) -> list[str] | None:
    """Spells the parameters without their names, unless one is more than a type and a name."""
    types: list[str] = []
    while index < end:
        stop = _find(cursor, index, ",", ")")
        tokens = cursor.tokens[index:stop]
        if not tokens or any(token.text in ("(", "[", ".") for token in tokens):
            return None
        is_named = any(token.text != "const" and token.text not in TAG_WORDS for token in tokens[:-1])
        types.append(_spelled(tokens[:-1] if is_named and tokens[-1].kind == NAME else tokens))
        index = stop + 1
    return [] if types == ["void"] else types


def _returns_value(cursor: Cursor, body: int) -> bool:
    depth = 0
    for index in range(body, cursor.limit):
        token = cursor.at(index)
        depth += bracket_change(token)
        if depth == 0 or (token.kind == KEYWORD and token.text == "return"):
            return depth > 0 and cursor.at(index + 1).text != ";"
    return False


def _is_written(cursor: Cursor, first: int, last: int) -> bool:
    return 0 <= first <= last and not any(isinstance(each, ExpandedToken) for each in cursor.tokens[first : last + 1])


def _spelled(tokens: list[Token]) -> str:
    text = ""
    for index, token in enumerate(tokens):
        text += " " + token.text if index > 0 and tokens[index - 1].end < token.start else token.text
    return text
