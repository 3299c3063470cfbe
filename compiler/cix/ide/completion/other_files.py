"""The workspace's files that completion may offer names from. However many there are, a request looks at a few."""

from __future__ import annotations

import os
from bisect import bisect_left
from functools import lru_cache
from typing import Final

from cix.ide.core.headers import Header
from cix.ide.core.snapshot import Snapshot
from cix.source.files import FileError
from cix.source.names import Query
from cix.source.steps import finish
from cix.workspace.configurations.surveys import survey_of
from cix.workspace.files import is_inside
from cix.workspace.pool import CONSULTED_UNITS
from cix.workspace.unit import Unit

_MOST_NAMES: Final = 100
_MOST_HEADERS: Final = CONSULTED_UNITS // 2
# A name that more files declare is taken to clash.
_MOST_DECLARERS: Final = 100
# How many changed files a request reads. The server reads the rest when it is idle.
_MOST_FILES_READ: Final = 20


def headers_offering(snapshot: Snapshot, query: Query) -> tuple[list[Header], bool]:
    """Lists files that have a name which starts with the query, and could be included. Says if there may be more."""
    directory, unit, own = snapshot.workspace.directory, snapshot.unit, snapshot.document.path
    if not os.path.isabs(own):
        return [], False
    unread: list[str] = []
    for path in directory.outdated:
        if unit.document(path) is None:
            unread.append(path)
            if len(unread) == _MOST_FILES_READ:
                break
    for path in unread:
        finish(directory.read(path))
    names = directory.offered.starting_with(query, _MOST_NAMES)
    paths: dict[str, None] = {}
    for name in names:
        for path in _nearest(directory.offerers[name], own):
            if os.path.isabs(path) and unit.document(path) is None and not _is_of_another_project(snapshot, path):
                paths[path] = None
        if len(paths) >= _MOST_HEADERS:
            break
    headers = [_includable(snapshot, path) for path in list(paths)[:_MOST_HEADERS]]
    is_cut = len(unread) == _MOST_FILES_READ or len(names) == _MOST_NAMES or len(paths) >= _MOST_HEADERS
    return [header for header in headers if header is not None], is_cut


def _nearest(paths: list[str], own: str) -> list[str]:
    """Picks a few of the sorted paths: this file's neighbours, and those that share more folders with it first."""
    index = bisect_left(paths, own)
    return sorted(paths[max(0, index - _MOST_HEADERS) : index + _MOST_HEADERS], key=lambda path: _climbs(own, path))


def _climbs(own: str, path: str) -> int:
    """Counts the folders above this file that do not hold the other one."""
    folders = own.split(os.sep)[:-1]
    return sum([not path.startswith(os.sep.join([*folders[: count + 1], ""])) for count in range(len(folders))])


def _is_of_another_project(snapshot: Snapshot, path: str) -> bool:
    """Says whether the file has a `cix.toml` that the edited one has not, and no include folder leads to it."""
    projects = snapshot.workspace.project_folders(path)
    if not projects or is_inside(snapshot.document.path, projects[-1]):
        return False
    return not any(is_inside(path, folder) for folder in snapshot.unit.settings.include_folders)


def _includable(snapshot: Snapshot, path: str) -> Header | None:
    workspace = snapshot.workspace
    if snapshot.document.path in workspace.included_paths(path):
        return None
    try:
        unit = workspace.consult(path, snapshot.unit.settings)
    except FileError:
        return None
    header = _header(unit, unit.revision)
    if "main" in unit.declarations.by_name or _clashes_in_macros(snapshot.unit, header):
        return None
    return None if _clashes_in_other_programs(snapshot, header) else header


@lru_cache(maxsize=CONSULTED_UNITS)
def _header(unit: Unit, revision: int) -> Header:
    return Header(unit)


def _clashes_in_macros(unit: Unit, header: Header) -> bool:
    """Says whether a macro of one side would be defined again, or would replace a name of the other side."""
    table = unit.sources.macros
    if any(table.history.get(name) for name in header.public_names):
        return True
    added = [document for document in header.unit.sources.documents if unit.document(document.path) is None]
    defaults = {name for document in added for guard in survey_of(document).guards for name in guard.names}
    for name in header.macro_names:
        if name in unit.declarations.by_name:
            return True
        for _, macro in [] if name in defaults else table.history.get(name, []):
            if macro is not None and header.clashes_with(macro):
                return True
    return False


def _clashes_in_other_programs(snapshot: Snapshot, header: Header) -> bool:
    """Says whether another program that holds the edited file may declare one of the header's names itself."""
    workspace = snapshot.workspace
    roots = workspace.possible_roots(snapshot.document.path)
    if len(roots) < 2:
        return False
    holders = set(roots)
    for name in header.public_names | header.macro_names:
        declarers = workspace.directory.declarers.get(name, [])
        if len(declarers) > _MOST_DECLARERS:
            return True
        for path in declarers:
            is_elsewhere = header.unit.document(path) is None and snapshot.unit.document(path) is None
            if is_elsewhere and not holders.isdisjoint(workspace.possible_roots(path) or [path]):
                return True
    return False
