"""Finding the source files below a folder, with a record of where the search fell short."""

from __future__ import annotations

import errno
import os
from typing import Final

from cix.source.languages import CIX, OTHER, language_of
from cix.source.steps import Steps, finish
from cix.workspace.files import canonical
from cix.workspace.settings import SETTINGS_FILE

# A workspace may be a whole home folder, and the search must still end soon.
MAX_FOLDERS: Final = 5_000
# A project is searched apart from the folders around it, so that they cannot crowd out a part of it.
MAX_PROJECT_FOLDERS: Final = 50_000

_SKIPPED_FOLDERS: Final = frozenset(["node_modules", "__pycache__", "site-packages"])
# An entry that has vanished, or a link that leads nowhere, holds no source.
_NOTHING_THERE: Final = frozenset([errno.ENOENT, errno.ENOTDIR, errno.ELOOP])


class Listing:
    """What one search found."""

    def __init__(self) -> None:
        self.sources: Final[set[str]] = set()
        # The folders that were searched.
        self.folders: Final[set[str]] = set()
        # The folders of the outermost projects that were searched to their ends.
        self.whole_projects: Final[set[str]] = set()
        # Each folder below which the search was given up, with the limit that it passed.
        self.cut_short: Final[dict[str, int]] = {}
        # The entries that may be source or hold some, but could not be looked at.
        self.unreadable: Final[set[str]] = set()


def is_source_name(name: str) -> bool:
    return language_of(name, OTHER) == CIX


def source_files(folder: str) -> list[str]:
    """The source files at any depth below the folder, sorted."""
    return sorted(finish(search(canonical(folder), True)).sources)


def search(folder: str, is_recursive: bool) -> Steps[Listing]:
    """Lists the source files of a folder, whose path is canonical, breadth first. Links to folders are not followed."""
    listing = Listing()
    if not is_recursive:
        _scan(folder, listing)
        return listing
    tops = [folder]
    while tops:
        top = tops.pop()
        is_project = _is_project(top)
        limit = MAX_PROJECT_FOLDERS if is_project else MAX_FOLDERS
        queue = [top]
        index = 0
        while index < min(len(queue), limit):
            if index > 0 and not is_project and _is_project(queue[index]):
                tops.append(queue[index])
            else:
                queue += _scan(queue[index], listing)
            index += 1
            yield
        if index < len(queue):
            listing.cut_short[top] = limit
        elif is_project:
            listing.whole_projects.add(top)
    return listing


def _is_project(folder: str) -> bool:
    return os.path.exists(os.path.join(folder, SETTINGS_FILE))


def _scan(folder: str, listing: Listing) -> list[str]:
    """Adds the folder's own source files to the listing, and gives the folders in it."""
    listing.folders.add(folder)
    inner: list[str] = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                try:
                    if entry.is_dir(follow_symlinks=False):
                        if not entry.name.startswith(".") and entry.name not in _SKIPPED_FOLDERS:
                            inner.append(entry.path)
                    elif is_source_name(entry.name) and entry.is_file():
                        listing.sources.add(canonical(entry.path) if entry.is_symlink() else entry.path)
                except OSError as error:
                    _note_failure(entry.path, error, listing)
    except OSError as error:
        _note_failure(folder, error, listing)
    # In order, so that the limit falls in the same place each time.
    return sorted(inner)


def _note_failure(path: str, error: OSError, listing: Listing) -> None:
    if error.errno not in _NOTHING_THERE:
        listing.unreadable.add(path)
