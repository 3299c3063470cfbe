"""A program as the builder sees it: IR by name, and the source that it came from."""

from __future__ import annotations

import os
import re
from abc import abstractmethod
from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Function, Global, Module, Origin
from cix.ir.lowering.items import lower
from cix.semantics.hardware import built_in_hardware
from cix.semantics.platform import Platform
from cix.semantics.typed import Definitions
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.targets.catalog import support_folder
from cix.workspace.files import LIBRARY, Files
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit

_LITERAL: Final = re.compile(r"\.literal\.\d+$")


class Program:
    """A function or a global is the same object for as long as it is valid, so caches can go by identity."""

    def __init__(self, path: str, platform: Platform, entry: str = "main") -> None:
        self.path: Final = path
        self.platform: Final = platform
        # The function that the machine starts with.
        self.entry: Final = entry

    @abstractmethod
    def names(self) -> list[str]:
        """The top-level functions and globals, in source order."""

    @abstractmethod
    def find(self, name: str) -> Function | Global | None: ...

    @abstractmethod
    def locate(self, origin: Origin) -> Location | None:
        """None for code that the compiler added."""

    @abstractmethod
    def line_text(self, location: Location) -> str: ...

    def function_title(self, link_name: str) -> str:
        """What a message calls it."""
        return f"`{link_name}`"

    def errors(self) -> list[Diagnostic]:
        """While there are any, nothing may be looked up."""
        return []

    def forget_deleted(self) -> None:
        """Frees what was kept for items that no longer exist."""

    def start(self) -> Location:
        """Where a message about the program as a whole points."""
        return Location(self.path, 0, 0, 0, 0)


class UnitProgram(Program):
    """Lowers a unit's items as they are asked for, and again when they have changed."""

    def __init__(self, unit: Unit, checked: bool, prefix: str = "") -> None:
        super().__init__(unit.root, unit.platform)
        self.unit: Final = unit
        self._checked: Final = checked
        self._prefix: Final = prefix
        self._lowered: Final[dict[str, tuple[Definitions, Module]]] = {}
        self._hardware_wrappers: Final[dict[str, Function]] = {}

    def names(self) -> list[str]:
        return [self._prefix + name for name in self.unit.link_names()]

    def find(self, name: str) -> Function | Global | None:
        definitions = self.unit.definitions(name.removeprefix(self._prefix))
        if definitions is None:
            return self._hardware_wrappers.get(name)
        module = self._module(definitions)
        return module.functions.get(name) or module.globals.get(name)

    def locate(self, origin: Origin) -> Location | None:
        if origin.owner.startswith(SUPPORT_PREFIX):
            return None
        return self.unit.locate(origin.owner, origin.start, origin.end)

    def line_text(self, location: Location) -> str:
        return self.unit.line_text(location)

    def function_title(self, link_name: str) -> str:
        """A link name may go on with a file's name, if it is static, and with `.literal.N`."""
        name = link_name.partition(":")[0].partition(".")[0]
        return f"a function literal in `{name}`" if _LITERAL.search(link_name) else f"`{name}`"

    def errors(self) -> list[Diagnostic]:
        if not self.unit.has_errors():
            return []
        return [diagnostic for diagnostic in self.unit.diagnostics() if diagnostic.severity == ERROR]

    def forget_deleted(self) -> None:
        for name in self._lowered.keys() - set(self.unit.link_names()):
            del self._lowered[name]

    def _module(self, definitions: Definitions) -> Module:
        cached = self._lowered.get(definitions.link_name)
        if cached is not None and cached[0] is definitions:
            return cached[1]
        module = lower(definitions, self.platform, self._checked, self._prefix)
        self._lowered[definitions.link_name] = (definitions, module)
        for name, function in module.functions.items():
            if function.origin.owner != name:
                self._hardware_wrappers[name] = function
        return module


class FileProgram(Program):
    """A file of another format, lowered as a whole. Its origins are offsets in its text."""

    def __init__(self, path: str, platform: Platform, entry: str, text: str, module: Module) -> None:
        super().__init__(path, platform, entry)
        self._module: Final = module
        self._lines: Final = LineIndex(text)

    def names(self) -> list[str]:
        return [*self._module.globals, *self._module.functions]

    def find(self, name: str) -> Function | Global | None:
        return self._module.functions.get(name) or self._module.globals.get(name)

    def locate(self, origin: Origin) -> Location | None:
        if self.find(origin.owner) is None:
            return None
        return Location(self.path, *self._lines.position(origin.start), *self._lines.position(origin.end))

    def line_text(self, location: Location) -> str:
        return self._lines.line_text(location.line)


def support_program(platform: Platform) -> Program:
    """The routines, written in Cix, with which a code generator makes up for what its machine lacks."""
    # No workspace is asked, since a `cix.toml` above the installed compiler has no say here.
    files = Files()
    root = files.document(os.path.join(LIBRARY, "support", support_folder(platform), "support.cix"))
    unit = Unit(files, root, Settings(target=platform.name), built_in_hardware(), [])
    unit.refresh()
    return UnitProgram(unit, False, SUPPORT_PREFIX)
