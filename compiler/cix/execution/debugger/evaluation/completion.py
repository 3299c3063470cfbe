"""The names that can end a half-typed expression."""

from __future__ import annotations

import re
from typing import Final

from cix.execution.debugger.evaluation.checking import check
from cix.execution.debugger.evaluation.environment import FrameEnvironment
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.semantics.arithmetic import MATHEMATICAL
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.symbols import Function
from cix.semantics.types import ArrayType, PointerType, StructType
from cix.syntax.lexing.brackets import operand_start
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import INVALID, NUMBER, PRIMITIVE_TYPES

_WORD_BACKWARDS: Final = re.compile(r"[\w$]*@?")
_KEYWORDS: Final = sorted([*PRIMITIVE_TYPES, "bool", "sizeof", "true", "false"])


class Completion:
    """`kind` is `variable`, `function`, `field`, `value` for a macro, `class` for a type, or `keyword`."""

    def __init__(self, name: str, kind: str, detail: str) -> None:
        self.name: Final = name
        self.kind: Final = kind
        # Its type, or a macro's text.
        self.detail: Final = detail


def complete(typed: str, environment: FrameEnvironment) -> list[Completion]:
    """Gives what starts with the word that `typed` ends in, whatever its case, the nearest names first."""
    match = _WORD_BACKWARDS.match(typed[::-1])
    before = typed[: len(typed) - (0 if match is None else match.end())]
    word, tokens = typed[len(before) :].lower(), lex(before.replace("$", "_"))
    last = tokens[-1] if tokens else None
    if last is not None and (last.kind == INVALID or last.kind == NUMBER):
        return []
    if last is not None and last.text in (".", "->"):
        operand = before[tokens[operand_start(tokens, len(tokens) - 1)].start : last.start]
        candidates = _members(operand, last.text, environment)
    else:
        candidates = _names(environment, word)
    found: dict[str, Completion] = {}
    for name, kind, detail in candidates:
        if name.lower().startswith(word):
            found.setdefault(name, Completion(name, kind, detail))
    return list(found.values())


def _members(operand: str, operator: str, environment: FrameEnvironment) -> list[tuple[str, str, str]]:
    try:
        type = check(operand, environment).type
    except EvaluationError:
        return []
    if operator == "->":
        if not isinstance(type, (PointerType, ArrayType)):
            return []
        type = type.pointee if isinstance(type, PointerType) else type.element
    members = environment.layout(type.key).members if isinstance(type, StructType) else {}
    return [(member.name, "field", member.type.spelling) for member in members.values()]


def _names(environment: FrameEnvironment, word: str) -> list[tuple[str, str, str]]:
    found: list[tuple[str, str, str]] = []
    for name in environment.names():
        symbol = environment.symbol(name) if name.lower().startswith(word) else None
        if symbol is not None:
            found.append((name, "function" if isinstance(symbol, Function) else "variable", symbol.type.spelling))
    for macro in environment.debug.names.macros.visible(environment.macro_time):
        found.append((macro.name.text, "value", " ".join(macro.spelling())))
    found += [(name, "class", type.keyword) for name, type in environment.debug.names.types.items()]
    found += [(name, "function", "") for name in sorted(MATHEMATICAL) if INTRINSICS[name].is_on(environment.platform)]
    return found + [(name, "keyword", "") for name in _KEYWORDS]
