"""The texts that a breakpoint can carry besides its condition: a hit condition and a log message."""

from __future__ import annotations

import re
from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.evaluation.expressions import Expression
from cix.execution.debugger.inspector import Inspector
from cix.source.problems import quoted
from cix.targets.machine import Frame

_HIT_CONDITION: Final = re.compile(r"(==?|>=?|<=?|%|)\s*([0-9]{1,18})")
# A doubled brace, an expression in braces, whose literals may hold braces too, or else plain text.
_LOG_PIECE: Final = re.compile(r"""(\{\{|\}\})|\{((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^{}"'])*)\}|([^{}]+|.)""")


class HitCondition:
    """Says which hits count. Raises `EvaluationError` if the text is malformed."""

    def __init__(self, text: str) -> None:
        match = _HIT_CONDITION.fullmatch(text)
        if match is None:
            raise EvaluationError(f"a hit count is a number, alone or after ==, >=, >, <=, < or %; not {quoted(text)}")
        self._operator: Final[str] = match[1]
        self._number: Final = int(match[2])
        if self._number == 0 and not self._operator.startswith(">"):
            raise EvaluationError(f"hits count from 1, so {quoted(text)} never holds")

    def holds(self, hit: int) -> bool:
        operator, number = self._operator, self._number
        if operator == "%":
            return hit % number == 0
        if hit == number:
            return operator not in ("<", ">")
        return operator.startswith(">" if hit > number else "<")


class LogMessage:
    """Text with expressions in braces, checked for one site of an instruction. Raises `EvaluationError`."""

    def __init__(self, text: str, inspector: Inspector, pc: int, site: int) -> None:
        self._pieces: Final[list[str | Expression]] = []
        for match in _LOG_PIECE.finditer(text):
            if match[2] is not None and match[2].strip():
                self._pieces.append(inspector.compile(match[2], pc, site))
            else:
                self._pieces.append(match[0][0] if match[1] else match[0])

    def line(self, frame: Frame) -> str:
        return "".join([piece if isinstance(piece, str) else _shown(piece, frame) for piece in self._pieces]) + "\n"


def _shown(expression: Expression, frame: Frame) -> str:
    try:
        return expression.evaluate(frame).printed
    except EvaluationError as error:
        return f"<{error.message}>"
