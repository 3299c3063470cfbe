"""Statements whose layout says one thing, and whose punctuation another."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context
from cix.source.codes import Code
from cix.source.problems import Note, NoteHere, Repair
from cix.syntax import tree

# What stands before a `;` that was typed by habit. An empty macro or a comment says that it is meant.
_HEADER_END: Final = re.compile(r"(?:\)|\belse)[ \t]*\Z")
_LOOK_BACK: Final = 40


def lint_layout(context: Context, statements: list[tree.Statement]) -> None:
    """Looks at each `if` and loop of a list, with the statement after it."""
    if not context.text:
        return  # Completion checks tokens that have no text.
    for index, statement in enumerate(statements):
        if isinstance(statement, (tree.If, tree.Loop)):
            following = statements[index + 1] if index + 1 < len(statements) else None
            if _warn_of_empty_body(context, statement, following) or (
                following is not None and _warn_of_indentation(context, statement, following)
            ):
                if following is not None:
                    context.frame.blamed_statements.add(following.start)
                # What seems to be the rest of a loop's body may well change its condition.
                for guard, _ in _open_bodies(statement):
                    context.frame.idle_loops.pop(guard.start, None)


def _open_bodies(statement: tree.Statement) -> list[tuple[tree.Statement, tree.Statement]]:
    """The bodies without braces that a statement ends in, the outermost first, each after its `if` or loop."""
    found: list[tuple[tree.Statement, tree.Statement]] = []
    while True:
        if isinstance(statement, tree.If):
            body = statement.otherwise or statement.bodies[-1]
        elif isinstance(statement, tree.Loop) and statement.keyword != "do":
            body = statement.body
        else:
            return found
        if isinstance(body, tree.Block):
            return found
        found.append((statement, body))
        statement = body


def _keyword(guard: tree.Statement) -> str:
    if isinstance(guard, tree.Loop):
        return guard.keyword
    return "else" if isinstance(guard, tree.If) and guard.otherwise is not None else "if"


def _warn_of_empty_body(context: Context, statement: tree.Statement, following: tree.Statement | None) -> bool:
    bodies, text = _open_bodies(statement), context.text
    if not bodies or not isinstance(bodies[-1][1], tree.Empty):
        return False
    guard, body = bodies[-1]
    header_end = _HEADER_END.search(text, max(0, body.start - _LOOK_BACK), body.start)
    if text[body.start : body.end] != ";" or header_end is None:
        return False
    if context.uses.around(header_end.start(), header_end.start() + 1):
        return False
    notes: list[Note] = []
    repair = None
    keyword = _keyword(guard)
    if following is not None and (isinstance(following, tree.Block) or _is_deeper(text, following, statement)):
        notes.append(NoteHere(f"so this is no part of the `{keyword}`", following.start, following.end))
        repair = Repair("remove the `;`", [(body.start, body.end, "")])
    elif keyword != "if":
        return False  # A loop may do all its work in its header.
    context.warn(Code.EMPTY_BODY, body.start, body.end, f"this `;` is the whole body of the `{keyword}`", notes, repair)
    return True


def _warn_of_indentation(context: Context, statement: tree.Statement, following: tree.Statement) -> bool:
    bodies, text = _open_bodies(statement), context.text
    if not bodies or isinstance(following, (tree.Empty, tree.Label)) or following.start < statement.end:
        return False
    margin = _margin(text, following.start)
    if margin is None:
        guards = [bodies[-1][0]] if _trails(text, statement, bodies[-1][1], following) else []
    elif _is_deeper(text, following, statement):
        guards = [guard for guard, body in bodies if _margin(text, body.start) == margin]
    else:
        return False
    # Directives choose between layouts, and a macro may hold braces or a keyword.
    if not guards or "#" in text[statement.start : following.start]:
        return False
    guard = guards[-1]
    word = guard.keyword if isinstance(guard, tree.Loop) else "if"
    if not text.startswith(word, guard.start):
        return False
    note = NoteHere("without braces, this governs only one statement", guard.start, guard.start + len(word))
    message = f"this is laid out as a part of the `{_keyword(guard)}`, but is not"
    context.warn(Code.MISLEADING_INDENTATION, following.start, following.end, message, [note])
    return True


def _trails(text: str, statement: tree.Statement, body: tree.Statement, following: tree.Statement) -> bool:
    """Whether a line starts as `if (a) b(); c();`. After a jump, or in a row of tests, that misleads nobody."""
    is_plain = isinstance(body, tree.Evaluation) and isinstance(following, (tree.Evaluation, tree.Jump, tree.Return))
    return is_plain and not text[body.end : following.start].strip(" \t") and _margin(text, statement.start) is not None


def _is_deeper(text: str, statement: tree.Statement, other: tree.Statement) -> bool:
    """Whether the statement is indented further than the other, however wide a tab is."""
    margin, other_margin = _margin(text, statement.start), _margin(text, other.start)
    return (
        margin is not None and other_margin is not None and margin != other_margin and margin.startswith(other_margin)
    )


def _margin(text: str, offset: int) -> str | None:
    """The indentation before the offset; None if something else stands before it on its line."""
    start = offset
    while start > 0 and text[start - 1] in " \t":
        start -= 1
    return text[start:offset] if start > 0 and text[start - 1] in "\r\n" else None


def warn_of_declaration_as_body(context: Context, body: typed.Statement) -> None:
    if isinstance(body, typed.Declaration):
        declarations = [body]
    elif isinstance(body, typed.DeclarationList):
        declarations = body.declarations
    else:
        return
    context.frame.blamed.update([declaration.local for declaration in declarations])
    message = f"this declaration is a whole body, so `{declarations[0].local.name}` ends with it"
    context.warn(Code.DECLARATION_AS_BODY, body.start, body.end, message)
