"""The files that configure a unit: the nearest `cix.toml`, and the hardware definition."""

from __future__ import annotations

import os
from typing import Final

from cix.semantics.hardware import HardwareCall, built_in_hardware, read_hardware
from cix.source.codes import Code
from cix.source.diagnostics import Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.files import FileError
from cix.source.locations import Location
from cix.workspace.files import Files, canonical
from cix.workspace.settings import SETTINGS_FILE, Settings, read_settings_file


class Project:
    def __init__(self, folder: str | None, settings: Settings, diagnostics: list[Diagnostic]) -> None:
        # The folder that holds the `cix.toml`, if there is one.
        self.folder: Final = folder
        self.settings: Final = settings
        self.diagnostics: Final = diagnostics


_NO_PROJECT: Final = Project(None, Settings(), [])


class Projects:
    def __init__(self, files: Files) -> None:
        self._files: Final = files
        self._by_folder: Final[dict[str, Project]] = {}
        self._hardware: Final[dict[str, tuple[dict[str, HardwareCall], list[Diagnostic]]]] = {}

    def of(self, path: str) -> Project:
        folder = os.path.dirname(path)
        if not os.path.isabs(path) or folder == path:
            return _NO_PROJECT
        if folder not in self._by_folder:
            file = os.path.join(folder, SETTINGS_FILE)
            self._by_folder[folder] = self._read(file) if self._files.exists(file) else self.of(folder)
        return self._by_folder[folder]

    def hardware(self, written: str | None) -> tuple[dict[str, HardwareCall], list[Diagnostic]]:
        """Reads a hardware definition, and gives its calls and its mistakes.

        A definition that cannot be read gives way to the built-in one, so that its calls are not all reported.
        """
        if written is None:
            return built_in_hardware(), []
        path = canonical(os.path.abspath(written))
        if path not in self._hardware:
            self._hardware[path] = self._read_hardware(path)
        return self._hardware[path]

    def depends_on(self, path: str) -> bool:
        return os.path.basename(path) == SETTINGS_FILE or path in self._hardware

    def forget(self) -> None:
        self._by_folder.clear()
        self._hardware.clear()

    def _read_hardware(self, path: str) -> tuple[dict[str, HardwareCall], list[Diagnostic]]:
        try:
            return read_hardware(self._files.read(path)), []
        except FileError as error:
            return built_in_hardware(), [_unreadable(error)]
        except InputError as mistake:
            return built_in_hardware(), [from_input_error(path, mistake, Code.INVALID_SETTING)]

    def _read(self, file: str) -> Project:
        try:
            settings, diagnostics = read_settings_file(file, self._files.read(file))
        except FileError as error:
            settings, diagnostics = Settings(), [_unreadable(error)]
        return Project(os.path.dirname(file), settings, diagnostics)


def _unreadable(error: FileError) -> Diagnostic:
    return Diagnostic(Code.UNREADABLE_FILE, Location(error.path, 0, 0, 0, 0), f"cannot read this file: {error.reason}")
