"""Which files on disk belong to the session, and noticing when they change."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Final

from cix.source.steps import finish
from cix.workspace.discovery import MAX_FOLDERS, Listing, search
from cix.workspace.files import canonical, is_inside
from cix.workspace.workspace import Workspace

_PATHS_A_STEP: Final = 32


class Folders:
    def __init__(self, workspace: Workspace, warn: Callable[[str], None]) -> None:
        self._workspace: Final = workspace
        self._warn: Final = warn
        # The editor's workspace folders.
        self._folders: Final[dict[str, Listing]] = {}
        # For open files that the search of the workspace does not cover: by folder, and whether it is searched deeply.
        self._nearby: dict[tuple[str, bool], Listing] = {}
        self._reported_limits: Final[set[str]] = set()
        # The source files in the workspace folders. The list is replaced when they change, and only then.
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

    def search_around(self, paths: list[str]) -> None:
        """Looks for the includers of files that are not open, as it would if they were."""
        self._cover_open_files(paths)

    def note_closed(self) -> None:
        if self._nearby:
            self._cover_open_files()

    def searches(self) -> dict[tuple[str, bool], Listing]:
        """Gives what each search found, by its folder and by whether it goes below that."""
        return self._nearby | {(folder, True): listing for folder, listing in self._folders.items()}

    def is_listed(self, folder: str) -> bool:
        return any(folder in listing.folders for listing in self._listings())

    def still_has(self, path: str) -> bool:
        """Says whether a source file was found, and would be found again."""
        return self._workspace.is_known(path) and os.path.isfile(path) and canonical(path) == path

    def find_changes(self, trusted: Sequence[Listing] = ()) -> Iterator[bool]:
        """Compares the disk with what was read from it, in short steps, and takes in all differences as one change.

        The last step yields whether there were any. The folders of the `trusted` listings are left out.
        """
        files = self._workspace.files
        skipped = {folder for listing in trusted for folder in listing.folders}
        changed: list[str] = []
        for index, path in enumerate(files.watched_paths()):
            if path.rpartition(os.sep)[0] not in skipped and not files.is_open_source(path) and files.has_changed(path):
                changed.append(path)
            if index % _PATHS_A_STEP == 0:
                yield False
        former = self._listings()
        yield from self._list_again(trusted)
        if not changed and former == self._listings():
            return
        # On Windows, a file whose name has changed case keeps its stamp.
        lost = _sources(former) - _sources(self._listings())
        self._workspace.disk_changed(*lost.union(changed))
        yield self._cover_open_files() or len(changed) > 0

    def search_again(self, also_around: Sequence[str] = ()) -> Iterator[bool]:
        """Lists the folders afresh, in short steps. Each yields whether the set of source files has changed."""
        yield from self._list_again(())
        yield self._cover_open_files(also_around)

    def _list_again(self, trusted: Sequence[Listing]) -> Iterator[bool]:
        for (folder, is_recursive), old in self.searches().items():
            if old not in trusted:
                new = yield from _search_in_steps(folder, is_recursive)
                # Unless a later search has overtaken this one.
                if self._folders.get(folder) is old:
                    self._folders[folder] = new
                elif self._nearby.get((folder, is_recursive)) is old:
                    self._nearby[folder, is_recursive] = new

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
        before, files = self.files, sorted(_sources(own))
        if files != before:
            self.files = files
        listings = self._listings()
        for listing in listings:
            for folder in sorted(listing.cut_short.keys() - self._reported_limits):
                self._reported_limits.add(folder)
                reason = _limit_message(folder, listing.cut_short[folder])
                self._warn(f"Cix has not found every source file, so diagnostics may be off: {reason}")
        is_new = self._workspace.set_known(list(_sources(listings)))
        return is_new or self.files is not before


def _sources(listings: list[Listing]) -> set[str]:
    return {path for listing in listings for path in listing.sources}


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
