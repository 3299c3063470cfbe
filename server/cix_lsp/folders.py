"""Which files on disk belong to the session, and noticing when they change."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Final

from cix.workspace.includes import source_files
from cix.workspace.workspace import Workspace

_FILES_A_STEP: Final = 200


class Folders:
    def __init__(self, core: Workspace) -> None:
        self._core: Final = core
        # The source files in each workspace folder, and near each open file that lies in none.
        self._inside: Final[dict[str, list[str]]] = {}
        self._nearby: Final[dict[str, list[str]]] = {}
        self.files: list[str] = []

    def paths(self) -> list[str]:
        return list(self._inside)

    def add_folder(self, folder: str) -> None:
        self._inside[folder] = source_files(folder, True)
        for path in [path for path in self._nearby if self._is_inside(path)]:
            del self._nearby[path]
        self._publish()

    def remove_folder(self, folder: str) -> None:
        self._inside.pop(folder, None)
        for path in self._core.files.open_paths:
            self.note_opened(path)
        self._publish()

    def note_opened(self, path: str) -> None:
        if not self._is_inside(path):
            self._nearby[path] = self._core.neighbours(path)
            self._publish()

    def note_closed(self, path: str) -> None:
        if self._nearby.pop(path, None) is not None:
            self._publish()

    def find_changes(self) -> Iterator[bool]:
        """Compares the disk with what was read from it, in short steps. Each yields whether it found a change."""
        files = self._core.files
        for index, path in enumerate(files.watched_paths()):
            if path not in files.open_paths and files.has_changed(path):
                self._core.disk_changed(path)
                yield True
            elif index % _FILES_A_STEP == 0:
                yield False
        for folder in list(self._inside):
            yield self._update(self._inside, folder, source_files(folder, True))
        for path in list(self._nearby):
            yield self._update(self._nearby, path, self._core.neighbours(path))

    def _is_inside(self, path: str) -> bool:
        return any(path.startswith(os.path.join(folder, "")) for folder in self._inside)

    def _update(self, lists: dict[str, list[str]], key: str, paths: list[str]) -> bool:
        if key not in lists or set(lists[key]) == set(paths):
            return False
        lists[key] = paths
        self._publish()
        return True

    def _publish(self) -> None:
        self.files = sorted({path for paths in self._inside.values() for path in paths})
        self._core.set_known(self.files + [path for paths in self._nearby.values() for path in paths])
