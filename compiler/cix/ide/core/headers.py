"""Files that could be included for a name that is missing."""

from __future__ import annotations

import os
from typing import Final

from cix.execution.testing.discovery import PREFIX as TEST_PREFIX
from cix.ide.core.snapshot import Snapshot
from cix.semantics.platform import PLATFORMS, Platform
from cix.source.files import FileError
from cix.source.names import NameIndex
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.configurations.variants import TARGET_MACROS
from cix.workspace.discovery import source_files
from cix.workspace.files import LIBRARY, is_inside
from cix.workspace.parts import Item
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

LIBRARY_FOLDER: Final = "std"


class Header:
    """A file, checked on its own, and what it offers to a file that includes it."""

    def __init__(self, unit: Unit) -> None:
        self.unit: Final = unit
        self._public: Final = [item for item in unit.items() if item.is_definition and not item.is_static]
        self.items: Final[dict[str, Item]] = {item.name: item for item in self._public if item.path == unit.root}
        # The names of the items that are worth offering: all but the tests.
        self.names: Final = NameIndex()
        for name, item in self.items.items():
            self.names.set_present(name, not (item.is_function and name.startswith(TEST_PREFIX)))
        macros = unit.sources.macros.visible(unit.sources.macros.clock)
        self.macros: Final[dict[str, Macro]] = {macro.name.text: macro for macro in macros if macro.path == unit.root}
        self.public_names: Final = {item.name for item in self._public}
        # The macros that it or its includes test or define, which the includer may be meant to set first.
        self.macro_names: Final = {
            token.text for part in unit.sources.parts.values() for token, _ in part.expansion.macro_names
        } - TARGET_MACROS

    def clashes_with(self, macro: Macro) -> bool:
        """Says whether that definition would be an error after the header's own."""
        table = self.unit.sources.macros
        own = table.lookup(macro.name.text, table.clock)
        return own is not None and own.spelling() != macro.spelling()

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
        headers = [Header(unit) for unit in units if not unit.has_errors()]
        _libraries[platform.name] = headers
    return headers


def headers_defining(snapshot: Snapshot, name: str) -> list[Header]:
    """Lists the headers that define a name: the workspace's files first, then the library's."""
    headers = _workspace_headers(snapshot, name) + library_headers(snapshot.unit.platform)
    return [each for each in headers if (name in each.items or name in each.macros) and each.fits(snapshot.unit)]


def is_portable(workspace: Workspace, header: Header) -> bool:
    """Says whether a header compiles on every target."""
    root = header.unit.root
    if is_inside(root, LIBRARY):
        return all(any(other.unit.root == root for other in library_headers(each)) for each in PLATFORMS.values())
    return not any(workspace.unit_of_root(root, Settings(target=target)).has_errors() for target in PLATFORMS)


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
        except FileError:
            continue
        if "main" not in unit.declarations.by_name:
            headers.append(Header(unit))
    return headers
