"""The units of a workspace: which are kept, and how programs on one library share the work on it.

A program that is looked into has a unit of its own. Small programs that are only checked take turns in a *shared* unit,
to which each is an edit of the root. An own unit starts as a fork of that, so no library's bodies are checked twice.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.source.diagnostics import Diagnostic
from cix.source.interrupts import Unbroken
from cix.workspace.files import Files
from cix.workspace.includes import IncludeGraph
from cix.workspace.libraries import Library, library_of
from cix.workspace.projects import Projects
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit

# How many units with other settings than the usual ones are kept between requests.
_SPARE_UNITS: Final = 8
# How many units of files that completion has looked into are kept.
CONSULTED_UNITS: Final = 16

# A root or a library, and what tells its settings from others.
_Key = tuple[str, str]


class Pool:
    """Makes, keeps and frees units. One that it gives is up to date; for an unreadable root it raises `FileError`."""

    def __init__(
        self, files: Files, graph: IncludeGraph, projects: Projects, discard: Callable[[object, int], None]
    ) -> None:
        self._files: Final = files
        self._graph: Final = graph
        self._projects: Final = projects
        self._discard: Final = discard
        self._own: Final[dict[_Key, Unit]] = {}
        # With other settings than the usual ones, or lent to searches. The last to be used comes last.
        self._spare: Final[dict[_Key, Unit]] = {}
        self._shared: Final[dict[_Key, Unit]] = {}
        self._consulted: Final[dict[_Key, Unit]] = {}
        # How many units have been made, and how many freed.
        self.made = 0
        self.freed = 0

    def existing(self, root: str) -> Unit | None:
        """The root's own unit with the usual settings, if it has one."""
        key = (root, "")
        return self._refreshed(self._own, key) if key in self._own else None

    def add(self, root: str, usual: Settings) -> Unit:
        return self._keep(self._own, (root, ""), self._make(root, usual))

    def spare(self, root: str, settings: Settings) -> Unit:
        key = (root, settings.unit_key())
        if key not in self._spare:
            return self._keep(self._spare, key, self._make(root, settings))
        self._spare[key] = self._spare.pop(key)
        return self._refreshed(self._spare, key)

    def consult(self, root: str, settings: Settings) -> Unit:
        key, units = (root, settings.meaning()), self._consulted
        units[key] = units.pop(key) if key in units else self._make(root, settings)
        self._free(units, list(units)[:-CONSULTED_UNITS])
        return self._refreshed(units, key)

    def lend(self, root: str, settings: Settings, is_spare: bool = False) -> Unit | None:
        """Moves a shared unit to the root, unless the program is better off with its own."""
        library = library_of(root, self._graph, self._files)
        if library is None or not library.outweighs_program:
            return None
        key, document = _sharing_key(library, settings), self._files.document(root)
        units = self._spare if is_spare else self._shared
        unit = units.pop(key, None)
        if unit is None:
            unit = self._make(root, settings)
            unit.declarations.drops_trees = True
            with Unbroken():  # Or another visit could make it too, for its own root.
                return self._keep(units, key, unit)
        if unit.sources.root is not document:
            unit.move_to(document, settings, self._mistakes(root, settings))
        units[key] = unit
        return self._refreshed(units, key)

    def keep_only(self, roots: set[str]) -> None:
        for units in (self._own, self._spare, self._shared):
            self._free(units, [key for key, unit in units.items() if unit.root not in roots])

    def free(self, roots: set[str]) -> None:
        """Frees the roots' units, but for a shared one, which only has to move on."""
        self._free(self._own, [(root, "") for root in roots if (root, "") in self._own])
        for units in (self._spare, self._consulted):
            self._free(units, [key for key in units if key[0] in roots])

    def free_consulted(self) -> None:
        self._free(self._consulted, list(self._consulted))

    def free_spare_units(self) -> None:
        self._free(self._spare, list(self._spare)[:-_SPARE_UNITS])

    def _make(self, root: str, settings: Settings) -> Unit:
        document, mistakes = self._files.document(root), self._mistakes(root, settings)
        library = library_of(root, self._graph, self._files) if self._shared else None
        self.made += 1
        if library is None or (key := _sharing_key(library, settings)) not in self._shared:
            return Unit(self._files, document, settings, self._projects.hardware(settings.hardware)[0], mistakes)
        unit = self._refreshed(self._shared, key).fork()
        unit.move_to(document, settings, mistakes)
        return unit

    def _mistakes(self, root: str, settings: Settings) -> list[Diagnostic]:
        return self._projects.of(root).diagnostics + self._projects.hardware(settings.hardware)[1]

    def _keep(self, units: dict[_Key, Unit], key: _Key, new: Unit) -> Unit:
        """Adds a unit after its first update, which may therefore pause. Others may have made their own meanwhile."""
        try:
            new.refresh()
            units.setdefault(key, new)
        finally:
            if units.get(key) is not new:
                new.close()
        return self._refreshed(units, key)

    def _refreshed(self, units: dict[_Key, Unit], key: _Key) -> Unit:
        unit = units[key]
        if unit.sources.is_current():
            return unit
        try:
            with Unbroken():
                unit.refresh()
        except BaseException:
            self._free(units, [key])  # It is half updated.
            raise
        return unit

    def _free(self, units: dict[_Key, Unit], keys: list[_Key]) -> None:
        for key in keys:
            unit = units.pop(key)
            unit.close()
            self._discard(unit, len(unit.sources.parts))
            self.freed += 1


def _sharing_key(library: Library, settings: Settings) -> _Key:
    return library.path, settings.unit_key()
