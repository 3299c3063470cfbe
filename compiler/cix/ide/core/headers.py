"""Files that could be included for a name that is missing, and the edit that includes one."""

from __future__ import annotations

import os
from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.semantics.platform import Platform
from cix.source.diagnostics import TextEdit
from cix.source.files import FileError
from cix.source.lines import LINE_END, line_start
from cix.source.locations import Location
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.discovery import source_files
from cix.workspace.files import LIBRARY
from cix.workspace.parts import Item
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

LIBRARY_FOLDER: Final = "std"


class Header:
    """A file, checked on its own, and what it offers to a file that includes it."""

    def __init__(self, unit: Unit, spelling: str) -> None:
        self.unit: Final = unit
        # As it is written after `#include`.
        self.spelling: Final = spelling
        self._public: Final = [item for item in unit.items() if item.is_definition and not item.is_static]
        self.items: Final[dict[str, Item]] = {item.name: item for item in self._public if item.path == unit.root}
        macros = unit.sources.macros.visible(unit.sources.macros.clock)
        self.macros: Final[dict[str, Macro]] = {macro.name.text: macro for macro in macros if macro.path == unit.root}

    def fits(self, unit: Unit) -> bool:
        """Whether the unit lacks it, and could include it without defining anything twice."""
        if unit.document(self.unit.root) is not None:
            return False
        for item in self._public:
            for other in unit.declarations.by_name.get(item.name, []):
                if other.is_definition and not other.is_static and other.path != item.path:
                    return False
        return True


_libraries: Final[dict[str, list[Header]]] = {}


def library_headers(platform: Platform) -> list[Header]:
    """Lists the library's headers that work on the target. They are read once."""
    headers = _libraries.get(platform.name)
    if headers is None:
        workspace = Workspace(Settings(target=platform.name))
        paths = source_files(os.path.join(LIBRARY, LIBRARY_FOLDER))
        units = [workspace.unit_of_root(path) for path in paths]
        headers = [Header(unit, f"<{_relative(unit.root, LIBRARY)}>") for unit in units if not unit.has_errors()]
        _libraries[platform.name] = headers
    return headers


def headers_defining(snapshot: Snapshot, name: str) -> list[Header]:
    """Lists the headers that define a name: the workspace's files first, then the library's."""
    headers = _workspace_headers(snapshot, name) + library_headers(snapshot.unit.platform)
    return [each for each in headers if (name in each.items or name in each.macros) and each.fits(snapshot.unit)]


def include_edit(snapshot: Snapshot, header: Header) -> TextEdit:
    """Makes the edit that includes a header.

    After the includes that the file starts with; or else above its first item, but below a comment on the file.
    """
    document = snapshot.document
    ending = document.line_ending()
    line = f"#include {header.spelling}"
    last = None
    for chunk in document.chunks:
        if chunk.directives != ["#include"] and chunk.directives != ["#define"]:
            break
        if chunk.tokens[0].text == "#include":
            last = chunk
    if last is not None:
        end = last.tokens[-1].end
        return TextEdit(document.location(last, end, end), ending + line)
    first = document.chunks[0]
    preamble = first.text[: line_start(first.text, first.tokens[0].start)] if first.tokens else ""
    lines = LINE_END.split(preamble)[:-1]
    blank = [number for number, text in enumerate(lines) if not text.strip()]
    below = blank[0] + 1 if blank and blank[0] > 0 and "/*" not in "".join(lines[: blank[0]]).rpartition("*/")[2] else 0
    return TextEdit(Location(document.path, below, 0, below, 0), line + ending * (1 if blank[:1] == [0] else 2))


def _workspace_headers(snapshot: Snapshot, name: str) -> list[Header]:
    workspace, path = snapshot.workspace, snapshot.document.path
    headers: list[Header] = []
    for other in workspace.known_paths() if os.path.isabs(path) else []:
        if not os.path.isabs(other) or other.startswith(LIBRARY) or snapshot.unit.document(other) is not None:
            continue
        try:
            if not any(name in chunk.text for chunk in workspace.files.document(other).chunks):
                continue
            unit = workspace.unit_of_root(other)
            spelling = _relative(other, os.path.dirname(path))
        except (FileError, ValueError):  # No relative path leads to another drive.
            continue
        if "main" not in unit.declarations.by_name and '"' not in spelling:
            headers.append(Header(unit, f'"{spelling}"'))
    return headers


def _relative(path: str, folder: str) -> str:
    return os.path.relpath(path, folder).replace(os.sep, "/")
