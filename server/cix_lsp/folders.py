"""Which files on disk belong to the session, and noticing when they change."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Final

from cix.source.steps import finish
from cix.workspace.discovery import MAX_FOLDERS, Listing, search
from cix.workspace.files import is_inside
from cix.workspace.workspace import Workspace

# Matches source files, whatever the case of their ending.
SOURCE_GLOB: Final = "**/*.[cC][iI][xX]"


class Folders:
    def __init__(self, workspace: Workspace, warn: Callable[[str], None]) -> None:
        self._workspace: Final = workspace
        self._warn: Final = warn
        # The editor's workspace folders.
        self._folders: Final[dict[str, Listing]] = {}
        # For open files that the search of the workspace does not cover: by folder, and whether it is searched deeply.
        self._nearby: dict[tuple[str, bool], Listing] = {}
        self._reported_limits: Final[set[str]] = set()
        # The source files in the workspace folders.
        self.files: list[str] = []

    def paths(self) -> list[str]:
        return list(self._folders)

    def add_folder(self, folder: str) -> None:
        self._folders[folder] = finish(search(folder, True))
        self._cover_open_files()

    def remove_folder(self, folder: str) -> None:
        self._folders.pop(folder, None)
        self._cover_open_files()

    def note_opened(self, path: str) -> None:
        count = len(self._nearby)
        self._cover(path, {})
        if len(self._nearby) > count:
            self._publish()

    def note_closed(self) -> None:
        if self._nearby:
            self._cover_open_files()

    def find_changes(self) -> Iterator[bool]:
        """Compares the disk with what was read from it, in short steps. Each yields whether it found a change."""
        files = self._workspace.files
        for path in files.watched_paths():
            if not files.is_open_source(path) and files.has_changed(path):
                self._workspace.disk_changed(path)
                yield True
            else:
                yield False
        yield from self.search_again()

    def search_again(self, also_around: Sequence[str] = ()) -> Iterator[bool]:
        """Lists the folders afresh, in short steps. Each yields whether the set of source files has changed."""
        for folder, old in list(self._folders.items()):
            new = yield from _search_in_steps(folder, True)
            if self._folders.get(folder) is old:  # Otherwise a later search has overtaken this one.
                self._folders[folder] = new
        for key, old in list(self._nearby.items()):
            new = yield from _search_in_steps(*key)
            if self._nearby.get(key) is old:
                self._nearby[key] = new
        yield self._cover_open_files(also_around)

    def passed_limit(self, path: str) -> str | None:
        """Why files that include this one may have been missed, if the search around it was given up."""
        listings = self._listings()
        if any(is_inside(path, project) for listing in listings for project in listing.whole_projects):
            return None
        cuts = [cut for listing in listings for cut in listing.cut_short.items() if is_inside(path, cut[0])]
        return _limit_message(*max(cuts)) if cuts else None

    def unreadable(self) -> list[str]:
        """The source files, and the folders, of which it is not known what they include."""
        files = self._workspace.files
        found = {path for listing in self._listings() for path in listing.unreadable}
        return sorted(found | (files.unreadable.intersection(self._workspace.known_paths()) - files.open_sources()))

    def _listings(self) -> list[Listing]:
        return [*self._folders.values(), *self._nearby.values()]

    def _cover_open_files(self, others: Sequence[str] = ()) -> bool:
        """Keeps just the searches that the open files and `others` need. Gives whether the source files changed."""
        earlier, self._nearby = self._nearby, {}
        for path in sorted(self._workspace.files.open_sources().union(others)):
            self._cover(path, earlier)
        return self._publish()

    def _cover(self, path: str, earlier: dict[tuple[str, bool], Listing]) -> None:
        """Searches the file's projects, if they were left out; failing that, its own folder and the one above."""
        if not os.path.isabs(path):
            return
        for index, project in reversed(list(enumerate(self._workspace.project_folders(path)))):
            if (index == 0 or self._is_in_workspace(project)) and not self._is_searched(project):
                self._add_nearby((project, True), earlier)
        folder = os.path.dirname(path)
        if not self._is_searched(folder):
            self._add_nearby((folder, False), earlier)
            self._add_nearby((os.path.dirname(folder), False), earlier)

    def _add_nearby(self, key: tuple[str, bool], earlier: dict[tuple[str, bool], Listing]) -> None:
        if key not in self._nearby:
            self._nearby[key] = earlier.get(key) or finish(search(*key))

    def _is_searched(self, folder: str) -> bool:
        deep = [listing for (_, is_recursive), listing in self._nearby.items() if is_recursive]
        return any(folder in listing.folders for listing in [*self._folders.values(), *deep])

    def _is_in_workspace(self, path: str) -> bool:
        return any(is_inside(path, folder) for folder in self._folders)

    def _publish(self) -> bool:
        """Hands the listings to the workspace, and gives whether their source files have changed."""
        own = list(self._folders.values())
        own += [listing for (top, is_deep), listing in self._nearby.items() if is_deep and self._is_in_workspace(top)]
        before, self.files = self.files, sorted({path for listing in own for path in listing.sources})
        listings = self._listings()
        for listing in listings:
            for folder in sorted(listing.cut_short.keys() - self._reported_limits):
                self._reported_limits.add(folder)
                reason = _limit_message(folder, listing.cut_short[folder])
                self._warn(f"Cix has not found every source file, so diagnostics may be off: {reason}")
        is_new = self._workspace.set_known([path for listing in listings for path in listing.sources])
        return is_new or self.files != before


def _search_in_steps(folder: str, is_recursive: bool) -> Generator[bool, None, Listing]:
    steps = search(folder, is_recursive)
    try:
        while True:
            next(steps)
            yield False
    except StopIteration as end:
        listing: Listing = end.value
        return listing


def _limit_message(folder: str, limit: int) -> str:
    remedy = "give the program a `cix.toml`, or open its own folder"
    if limit != MAX_FOLDERS:
        remedy = "move the `cix.toml` nearer to the program"
    return f"{folder} holds more than the limit of {limit:,} folders; {remedy}"
