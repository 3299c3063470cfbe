"""Finding the configurations in which some conditions come out differently, by generational search.

Each unit says how the conditions that it reached came out. Each of those is then asked what would make it come out the
other way, and that is added to the unit's assumptions. So nested conditions cost their branches, not their product.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Final

from cix.semantics.platform import PLATFORMS
from cix.source.problems import quoted
from cix.syntax.preprocessing.conditions import Assumptions, Condition
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

# Enough for three targets and four independent macros. Past it, each branch is still visited, but not each combination.
MOST_COMBINATIONS: Final = 48
# For one program and one request, since each costs a first pass.
MOST_CONFIGURATIONS: Final = 128

TARGET_MACROS: Final = frozenset([platform.macro for platform in PLATFORMS.values()])


class Configuration:
    """A program, and how its target and its macros differ from the usual ones. Configurations compare by value."""

    def __init__(self, root: str, target: str | None = None, macros: Assumptions | None = None) -> None:
        self.root: Final = root
        self.target: Final = target
        self.macros: Final[Assumptions] = dict(sorted((macros or {}).items()))
        self._key: Final = repr((root, target, self.macros))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Configuration) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def visit(self, workspace: Workspace) -> Unit:
        """Gives its unit. Programs may take turns in one, so it is valid only until the next visit or pause."""
        if self.target is None and not self.macros:
            return workspace.borrow(self.root, None)
        defines = {name: text for name, text in self.macros.items() if text is not None}
        undefined = [name for name in self.macros if name not in defines]
        return workspace.borrow(self.root, Settings(self.target, defines, undefined=undefined))

    def extended(self, way: Assumptions, present_target: str, may_undo: bool) -> list[Configuration]:
        """Adds assumptions, unless they undo one that was made and may not. Several targets may suit them."""
        macros = {name: text for name, text in way.items() if name not in TARGET_MACROS}
        if not may_undo and any(self.macros.get(name, text) != text for name, text in macros.items()):
            return []
        tested = TARGET_MACROS.intersection(way)
        targets = [
            name
            for name, platform in PLATFORMS.items()
            if all((way[macro] is not None) == (macro == platform.macro) for macro in tested)
        ]
        if present_target in targets:
            return [Configuration(self.root, self.target, self.macros | macros)]
        may_move = may_undo or self.target is None
        return [Configuration(self.root, target, self.macros | macros) for target in targets if may_move]


class Variants:
    """The search, in one program."""

    def __init__(self, workspace: Workspace, root: str, conditions: list[Condition], made: set[Configuration]) -> None:
        """`made` holds the program's configurations that the request has cost so far, and is added to."""
        # Whether every combination was visited. It is known once `visits` has ended.
        self.is_complete = True
        self._workspace: Final = workspace
        self._usual: Final = Configuration(root)
        self._conditions: Final = conditions
        self._made: Final = made
        self._seen: Final = {self._usual}
        self._covered: Final[set[tuple[Condition, bool]]] = set()
        # Each with the outcome that it is meant to bring about.
        self._pending: Final[deque[tuple[Configuration, tuple[Condition, bool]]]] = deque()

    def visits(self) -> Iterator[tuple[Configuration, Unit]]:
        """Visits the usual configuration, and then the others, those with the fewest assumptions first."""
        yield self._usual, self._visit(self._usual)
        while self._pending:
            configuration, goal = self._pending.popleft()
            is_redundant = len(self._seen) > MOST_COMBINATIONS and goal in self._covered
            if is_redundant or (len(self._made) >= MOST_CONFIGURATIONS and configuration not in self._made):
                self.is_complete = False
            else:
                yield configuration, self._visit(configuration)

    def _visit(self, configuration: Configuration) -> Unit:
        self._made.add(configuration)
        unit = configuration.visit(self._workspace)
        for condition in self._conditions:
            part = unit.sources.parts.get(condition.chunk)
            held = None if part is None else part.expansion.outcomes.get(condition.directive.start)
            if part is None or held is None:
                continue
            self._covered.add((condition, held))
            # A chain of `#elif`s may try several values of one macro.
            may_undo = (condition, not held) not in self._covered and condition.directive.text in ("#if", "#elif")
            plain = condition.with_calls_expanded(unit.sources.macros, part.stretch_after.time)
            for way in plain.ways_to(not held):
                for other in configuration.extended(way, unit.platform.name, may_undo):
                    if other not in self._seen:
                        self._seen.add(other)
                        self._pending.append((other, (condition, not held)))
        return unit


def describe(workspace: Workspace, unit: Unit) -> str:
    """Says how a unit's configuration differs from the usual one, as in "on `spu`, with `DEBUG`"; or nothing."""
    usual, settings = workspace.settings_for(unit.root), unit.settings
    phrases = [f"on `{settings.target}`"] if settings.target != usual.target else []
    phrases += [
        f"with {quoted(name if text == '1' else f'{name}={text}')}"
        for name, text in settings.defines.items()
        if usual.defines.get(name) != text
    ]
    return ", ".join(phrases + [f"without {quoted(name)}" for name in settings.undefined])
