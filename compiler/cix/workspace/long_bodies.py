"""Keeps the digests of a unit's long functions while only bodies are edited, and previews them after an edit."""

from __future__ import annotations

from typing import Final

from cix.semantics.digests import Digest
from cix.semantics.items import CheckedItem
from cix.semantics.previews import NEEDING_TREES, Preview, preview
from cix.syntax import tree
from cix.workspace.declarations import Declarations
from cix.workspace.parts import NO_PROBLEMS, Item
from cix.workspace.sources import Update

# The length, in characters, of a function whose check would hold up a hover.
_HUGE: Final = 100_000


class LongBodies:
    def __init__(self, declarations: Declarations) -> None:
        # Counts the previews, so that the unit can tell when its diagnostics have changed.
        self.count = 0
        # How many characters make a function long: some 500 lines. A shorter one is checked in a few milliseconds.
        self.least_length = 12_000
        self._declarations: Final = declarations
        self._digests: Final[dict[str, Digest]] = {}
        # The functions that now have warnings which a preview lacks: from the checker, and from the analysis.
        self._linted: Final[set[str]] = set()
        self._with_findings: Final[set[str]] = set()
        self._previewed: Final[list[Item]] = []
        # What was made of the edited functions' last texts. Freeing it would take longer than a preview, and so waits.
        self._outdated: list[object] = []

    def is_long(self, item: Item) -> bool:
        return len(item.part.chunk.text) >= self.least_length and item.is_function and len(item.part.items) == 1

    def update(self, update: Update) -> None:
        for item in self._previewed:
            item.preview = NO_PROBLEMS
            item.part.report = None
        self._previewed.clear()
        if self._digests and not _changes_only_bodies(update):
            self._digests.clear()
            self._linted.clear()
            self._with_findings.clear()
        edited = [item for item in update.removed_items if item.link_name in self._digests]
        self._outdated = [[item.checked, item.parsed, item.part.chunk] for item in edited]

    def note_analysis(self, item: Item, checked: CheckedItem) -> None:
        """Hears of a long function whose check and analysis are over."""
        self._outdated = []
        name, digest = item.link_name, self._digests.get(item.link_name)
        is_editable = not self._declarations.drops_trees
        if is_editable and checked.is_sound and (digest is None or digest.text is not checked.text):
            self._digests[name] = Digest(checked, item.parsed.uses, self._declarations.environment(item.path))
        self._forget_warnings(name)
        if name in self._digests and any(problem.code in NEEDING_TREES for problem in checked.problems):
            self._linted.add(name)
        if name in self._digests and item.findings:
            self._with_findings.add(name)

    def digest(self, item: Item) -> Digest | None:
        return self._digests.get(item.link_name) if self.is_long(item) else None

    def preview(self, path: str) -> Preview | None:
        """Previews the one item that a file has left to check, unless a warning would then go and come back."""
        item = self._declarations.unanalysed.only(path) if self._digests else None
        digest = None if item is None or item.problems is not None else self.digest(item)
        if item is None or digest is None or not isinstance(item.syntax, tree.Function):
            return None
        name = item.link_name
        found = preview(item.syntax, item.parsed, name, self._declarations.environment(path), digest)
        if (
            found is None
            or (found.is_whole and name in self._linted)
            or (found.is_sound and name in self._with_findings)
        ):
            return None
        self._forget_warnings(name)
        item.preview = found.problems
        self._previewed.append(item)
        self._declarations.note_problems(item.part)
        self.count += 1
        return found

    def unchecked(self, path: str) -> list[Item]:
        """Lists the long functions that a file has left to check, if their trees would be kept or they are huge."""
        least = self.least_length if self._declarations.has_few_unchecked() else _HUGE
        items = self._declarations.unchecked.of_file(path)
        return [item for item in items if len(item.part.chunk.text) >= least and item.is_function]

    def _forget_warnings(self, name: str) -> None:
        self._linted.discard(name)
        self._with_findings.discard(name)


def _changes_only_bodies(update: Update) -> bool:
    """Whether every name and macro means what it did, and no edited function has the warning that it is unused."""
    if update.has_walked or not all(item.is_function for item in update.removed_items + update.added_items):
        return False
    is_unused = any(item.disuse is not None for item in update.removed_items)
    return not is_unused and _headers(update.removed_items) == _headers(update.added_items)


def _headers(items: list[Item]) -> list[tuple[int, str]]:
    return [
        (item.part.stretch.number, item.parsed.text[item.syntax.start : item.syntax.header_end])
        for item in items
        if isinstance(item.syntax, tree.Function)
    ]
