"""The conditions of `#if` and its kin as they are written, and what would make each of them hold or fail."""

from __future__ import annotations

from itertools import combinations, product
from typing import Final

from cix.source.codes import WARNINGS
from cix.source.problems import Problem
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import KEYWORD, Token
from cix.syntax.preprocessing.expander import Expander
from cix.syntax.preprocessing.expressions import holds, integer_of
from cix.syntax.preprocessing.macros import MacroTable, predefined

OPENING: Final = frozenset(["#ifdef", "#ifndef", "#if"])
# The directives that end one branch and start the next.
ALTERNATIVES: Final = frozenset(["#elif", "#else"])
TESTING: Final = OPENING | {"#elif"}
_NO_NAMES: Final = frozenset(["defined", "true", "false"])
# For one condition.
_MOST_TRIES: Final = 1_000
_MOST_WAYS: Final = 4

# The text that each of some macros is taken to have, or None where one is taken to be undefined.
Assumptions = dict[str, str | None]


class Condition:
    """What one directive tests. Whether it held in a unit is in `Expansion.outcomes`."""

    def __init__(self, chunk: Chunk, directive: Token, operands: list[Token]) -> None:
        self.chunk: Final = chunk
        self.directive: Final = directive
        self.operands: Final = operands
        # The macros that it asks about.
        self.names: Final = list(dict.fromkeys([token.text for token in operands if _is_name(directive, token)]))
        self._ways: Final[dict[bool, list[Assumptions]]] = {}

    def with_calls_expanded(self, macros: MacroTable, time: int) -> Condition:
        """Gives the same condition without its macros that have parameters, since no setting can stand for those."""
        named = [macros.lookup(name, time) for name in self.names]
        if all(macro is None or macro.parameters is None for macro in named):
            return self
        called = MacroTable()
        for macro in macros.visible(time):
            if macro.parameters is not None:
                called.change(macro.name, macro, None)
        operands: list[Token] = []
        Expander(called, called.clock, []).expand(self.operands, operands)
        return Condition(self.chunk, self.directive, operands)

    def ways_to(self, hold: bool) -> list[Assumptions]:
        """Lists sets of assumptions, of which each would make the condition hold, or fail. There may be none."""
        if self.directive.text in ("#ifdef", "#ifndef"):
            return [{name: "1" if hold == (self.directive.text == "#ifdef") else None} for name in self.names[:1]]
        if hold not in self._ways:
            self._ways[hold] = self._search(hold)
        return self._ways[hold]

    def _search(self, hold: bool) -> list[Assumptions]:
        """Tries the values around the condition's own numbers, with the fewest macros defined first.

        It keeps one way for each set of macros to define, since they may belong to different targets.
        """
        values = _boundary_values(self.operands)
        ways: list[Assumptions] = []
        found: list[set[str]] = []
        tries = 0
        for count in range(len(self.names) + 1):
            for chosen in combinations(self.names, count):
                for texts in product(values, repeat=count):
                    tries += 1
                    if tries > _MOST_TRIES or len(ways) == _MOST_WAYS:
                        return ways
                    if any(each and each.issubset(chosen) for each in found):
                        break
                    defines = dict(zip(chosen, texts, strict=True))
                    if self._outcome(defines) == hold:
                        ways.append({name: defines.get(name) for name in self.names})
                        found.append(set(chosen))
                        break
        return ways

    def _outcome(self, defines: dict[str, str]) -> bool | None:
        macros = MacroTable()
        problems: list[Problem] = []
        for name, text in defines.items():
            macro = predefined(name, text)
            macros.change(macro.name, macro, None)
        outcome = holds(self.directive, self.operands, Expander(macros, macros.clock, problems), set(), problems)
        return outcome if all(problem.code in WARNINGS for problem in problems) else None


def _is_name(directive: Token, token: Token) -> bool:
    return token.kind <= KEYWORD and (directive.text not in ("#if", "#elif") or token.text not in _NO_NAMES)


def _boundary_values(operands: list[Token]) -> list[str]:
    numbers = [number + step for token in operands if (number := integer_of(token)) is not None for step in (0, 1, -1)]
    return [str(number) for number in dict.fromkeys([1, *numbers, 0, 2])]
