"""A unit: one root file with all that it includes, for one target and one set of defines."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.hardware import HardwareCall
from cix.semantics.items import CheckedItem
from cix.semantics.platform import PLATFORMS
from cix.semantics.typed import Definitions
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.interrupts import Unbroken
from cix.source.locations import Location
from cix.workspace.analyses import Analyses
from cix.workspace.configurations.inactive import InactiveText
from cix.workspace.declarations import Declarations
from cix.workspace.document import Document
from cix.workspace.files import Files
from cix.workspace.long_bodies import LongBodies
from cix.workspace.parts import Item
from cix.workspace.reporting import Reporter, has_own_problems
from cix.workspace.settings import Settings
from cix.workspace.sources import Sources, Update

_SOURCE_NAME: Final = re.compile(r"\w*")


class Unit:
    """One program, checked incrementally.

    Bodies are checked when they are asked for, or a few at a time by `check_some` and `analyse_some`.
    """

    def __init__(
        self,
        files: Files,
        root: Document,
        settings: Settings,
        hardware: dict[str, HardwareCall],
        setup_diagnostics: list[Diagnostic],
    ) -> None:
        self.root = root.path
        self.settings = settings
        self.platform: Final = PLATFORMS[str(settings.target)]
        defines = {self.platform.macro: "1"} | settings.defines
        self.sources: Final = Sources(
            files, root, defines, settings.include_folders, settings.undefined, self.platform.has_strings
        )
        self.declarations: Final = Declarations(self.platform, hardware if self.platform.has_hardware_calls else {})
        self.long_bodies: Final = LongBodies(self.declarations)
        self.analyses: Final = Analyses(self.declarations, self.long_bodies)
        self.inactive_text: Final = InactiveText(self.sources, self.declarations)
        # Counts the updates, so that others can tell whether what they made of the unit still holds.
        self.revision = 0
        # Counts the updates that change the names of parameters, which few checked bodies depend on.
        self.parameters_revision = 0
        self._files: Final = files
        self._reporter: Final = Reporter(self.sources, self.declarations, self.inactive_text, settings.warnings)
        self.setup_diagnostics = setup_diagnostics
        self._reported_at = -1
        self._diagnostics: list[Diagnostic] = []
        self._by_file: dict[str, list[Diagnostic]] | None = None

    def fork(self) -> Unit:
        """Copies a unit that is up to date, with all its results. The copy must be moved to a root before use."""
        self.analyses.abandon_search()
        fork = Unit(self._files, self.sources.root, self.settings, self.declarations.hardware, self.setup_diagnostics)
        twins = fork.sources.copy_from(self.sources)
        fork.declarations.copy_from(self.declarations, twins, fork.sources.parts)
        fork.analyses.copy_from(self.analyses, twins)
        fork.inactive_text.update([], list(fork.sources.parts.values()))
        return fork

    def move_to(self, root: Document, settings: Settings, setup_diagnostics: list[Diagnostic]) -> None:
        """Becomes the unit of another program, whose settings have the same meaning and the same warnings.

        Results in the files that both hold stay, as far as their look-ups get the same answers.
        """
        self.root, self.settings, self.setup_diagnostics = root.path, settings, setup_diagnostics
        self.sources.move_to(root)

    def refresh(self) -> None:
        """Takes in the edits since the last time, and drops the results that they outdate."""
        while not self.sources.is_current():
            self._take_in(self.sources.update())

    def _take_in(self, update: Update) -> None:
        for part in update.removed_parts:
            self.declarations.parts_with_problems.pop(part, None)
        for part in update.changed_parts:
            part.outdate()
            if has_own_problems(part):
                self.declarations.note_problems(part)
        self.inactive_text.update(update.removed_parts, update.changed_parts)
        self.long_bodies.update(update)
        self.analyses.update(update.removed_items, update.added_items, update.is_reordered)
        self.declarations.update(update.removed_items, update.added_items, update.is_reordered)
        self.revision += 1
        if update.removed_items and _parameters(update.removed_items) != _parameters(update.added_items):
            self.parameters_revision += 1

    def check_some(self, count: int, path: str | None = None) -> bool:
        """Checks up to that many items, of one file or of all, and says whether all of those are now checked."""
        unchecked = self.declarations.unchecked
        while count != 0 and unchecked.has(path):
            self.declarations.checked_in_turn(unchecked.peek(path))
            count -= 1
        return not unchecked.has(path)

    def analyse_some(self, count: int, path: str | None = None) -> bool:
        """Takes up to that many steps of checking and analysis, and says whether none is left.

        With a path, that is only the work on the file's new or outdated bodies, and on those that they call.
        """
        while count != 0 and not self.analyses.is_done(path):
            self.analyses.step(path)
            count -= 1
        return self.analyses.is_done(path)

    def checked(self, item: Item) -> CheckedItem:
        return self.declarations.checked(item)

    def checked_in_passing(self, item: Item) -> CheckedItem:
        """Checks an item without keeping its trees, for a walk over a whole file.

        Its tokens and locals may be new each time.
        """
        return self.declarations.checked_in_passing(item)

    def diagnostics(self) -> list[Diagnostic]:
        """Gives the diagnostics of every file of the unit, in source order."""
        self._analyse_all()
        return self._known_diagnostics()

    def diagnostics_by_file(self) -> dict[str, list[Diagnostic]]:
        self._analyse_all()
        return self._known_by_file()

    def diagnostics_in(self, path: str) -> list[Diagnostic]:
        return self.diagnostics_by_file().get(path, [])

    def quick_diagnostics_in(self, path: str) -> list[Diagnostic]:
        """Gives the diagnostics of one file, for which no other file's bodies need checking.

        The warnings that rest on summaries are those of each item's last analysis, if it has had one.
        """
        self.check_some(-1, path)
        return self._known_by_file().get(path, [])

    def preview_in(self, path: str) -> list[Diagnostic] | None:
        """Gives a file's diagnostics sooner than a check would, if all that is new in it is an edit of one long body.

        They lack the warnings that need all of that body's trees.
        """
        return None if self.long_bodies.preview(path) is None else self._known_by_file().get(path, [])

    def has_errors(self) -> bool:
        self.check_some(-1)
        return any(diagnostic.severity == ERROR for diagnostic in self._known_diagnostics())

    def _analyse_all(self) -> None:
        with Unbroken():  # The analyses have one search in hand, for all who ask.
            self.analyse_some(-1)

    def _known_diagnostics(self) -> list[Diagnostic]:
        progress = self.revision + self.declarations.checks + self.analyses.count + self.long_bodies.count
        if progress != self._reported_at:
            self._diagnostics = self.setup_diagnostics + self._reporter.diagnostics()
            self._by_file, self._reported_at = None, progress
        return self._diagnostics

    def _known_by_file(self) -> dict[str, list[Diagnostic]]:
        diagnostics = self._known_diagnostics()
        if self._by_file is None:
            self._by_file = {}
            for diagnostic in diagnostics:
                self._by_file.setdefault(diagnostic.location.path, []).append(diagnostic)
        return self._by_file

    def document(self, path: str) -> Document | None:
        """The file, if it is one of the unit's."""
        document = self._files.documents.get(path)
        return document if document in self.sources.documents else None

    def items(self) -> list[Item]:
        """Lists the unit's top-level items in source order."""
        return [item for part in self.sources.in_order() for item in part.items]

    def link_names(self) -> list[str]:
        return [item.link_name for item in self.items() if item.is_linked]

    def owner(self, link_name: str) -> Item | None:
        """The item that defines the name: its own, or that of a literal or a `static` local inside it."""
        match = _SOURCE_NAME.match(link_name)
        for item in self.declarations.by_name.get("" if match is None else match.group(), []):
            is_named = link_name == item.link_name or link_name.startswith(item.link_name + ".")
            if is_named and item.is_linked:
                return item
        return None

    def definitions(self, link_name: str) -> Definitions | None:
        """Gives what the name's item defines: the same object for as long as it is valid."""
        item = self.owner(link_name)
        return None if item is None else self.checked(item).definitions

    def locate(self, owner: str, start: int, end: int) -> Location:
        item = self.owner(owner)
        return Location(self.root, 0, 0, 0, 0) if item is None else item.part.location(start, end)

    def line_text(self, location: Location) -> str:
        return self._files.line_text(location)

    def close(self) -> None:
        """Breaks the cycles between parts and their items, since the collector may be off."""
        self.analyses.abandon_search()
        self.sources.close()
        for part in self.sources.parts.values():
            part.items = []
            part.outdate()


def _parameters(items: list[Item]) -> list[str]:
    return [name for item in items for name in item.parameter_names()]
