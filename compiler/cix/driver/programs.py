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
from cix.semantics.symbols import Symbol
from cix.semantics.typed import Definitions
from cix.semantics.types import Enumeration, Layout
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.fragments import Fragment
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.steps import paced
from cix.targets.catalog import support_folder
from cix.targets.debug.info import Subprogram
from cix.targets.debug.names import Declared, Names
from cix.workspace.files import LIBRARY, Files
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit

_LITERAL: Final = re.compile(r"\.literal\.\d+$")


class Program:
    """Gives IR by name. A function or a global is the same object for as long as it is valid, for caches' sake."""

    def __init__(self, path: str, platform: Platform, entry: str = "main") -> None:
        self.path: Final = path
        self.platform: Final = platform
        # The function that the machine starts with.
        self.entry: Final = entry
        # Whether its code has memory checks, which only our emulators can run.
        self.checks_memory = False

    @abstractmethod
    def names(self) -> list[str]:
        """The top-level functions and globals, in source order."""

    @abstractmethod
    def find(self, name: str) -> Function | Global | None: ...

    @abstractmethod
    def fragment(self, owner: str) -> Fragment | None:
        """The text that the offsets of a function's or a global's origins count in. None for support code."""

    @abstractmethod
    def line_text(self, location: Location) -> str: ...

    @abstractmethod
    def text(self, path: str) -> str:
        """The whole of one of the program's files."""

    @abstractmethod
    def layouts(self) -> dict[str, Layout]:
        """The layout of every struct, by its name."""

    def add_names(self, names: Names) -> None:
        """Lists the top-level names of the source, and its macros."""
        for name in self.names():
            item = self.find(name)
            if isinstance(item, Global) and item.variable is not None:
                names.declared.append(Declared(item.variable, self.path, False, False))

    def describe(self, link_name: str, function: Subprogram) -> None:
        """Fills in what only the source knows of a function."""

    def locate(self, origin: Origin) -> Location | None:
        """The source of an instruction. None for support code."""
        fragment = self.fragment(origin.owner)
        return None if fragment is None else fragment.location(origin.start, origin.end)

    def function_name(self, link_name: str) -> str:
        """A function's name in the source."""
        return link_name

    def function_title(self, link_name: str) -> str:
        """What a message calls a function."""
        return f"`{link_name}`"

    def errors(self) -> list[Diagnostic]:
        """The program's errors. While there are any, nothing may be looked up."""
        return []

    def forget_deleted(self) -> None:
        """Frees what was kept for items that no longer exist."""

    def start(self) -> Location:
        """Where a message about the program as a whole points."""
        return Location(self.path, 0, 0, 0, 0)


class UnitProgram(Program):
    """Lowers a unit's items as they are asked for, and again when they have changed."""

    def __init__(
        self, unit: Unit, checked: bool, prefix: str = "", checks_memory: bool = False, entry: str = "main"
    ) -> None:
        super().__init__(unit.root, unit.platform, entry)
        self.unit: Final = unit
        self.checks_memory = checks_memory
        self.is_checked: Final = checked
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

    def fragment(self, owner: str) -> Fragment | None:
        item = None if owner.startswith(SUPPORT_PREFIX) else self.unit.owner(owner)
        if item is None:
            return None
        document, chunk = item.part.document, item.part.chunk
        return Fragment(document.path, document.line_of(chunk), chunk.column, chunk.lines())

    def line_text(self, location: Location) -> str:
        return self.unit.line_text(location)

    def text(self, path: str) -> str:
        document = self.unit.document(path)
        return "" if document is None else document.text()

    def layouts(self) -> dict[str, Layout]:
        found = {item.name: self.unit.declarations.layout(item.name) for item in self.unit.items() if item.is_type}
        return {name: layout for name, layout in found.items() if layout is not None}

    def add_names(self, names: Names) -> None:
        for item in paced(self.unit.items()):
            symbol = self.unit.declarations.interface(item) if item.is_definition else None
            if isinstance(symbol, Symbol):
                names.declared.append(Declared(symbol, item.path, item.is_static, item.is_standard))
            elif isinstance(symbol, Enumeration):
                names.enumerations[item.name] = symbol
            named = self.unit.declarations.type_symbol(item) if item.is_definition and not item.is_unnamed else None
            if named is not None:
                names.types[item.name] = named
        names.macros.copy_from(self.unit.sources.macros)

    def describe(self, link_name: str, function: Subprogram) -> None:
        item = self.unit.owner(link_name)
        if item is not None:
            function.macro_time = item.part.stretch_after.time
            for definition in self.unit.checked(item).definitions.functions:
                if definition.function.link_name == link_name:
                    function.result = definition.function.signature.result

    def function_name(self, link_name: str) -> str:
        return "literal" if _LITERAL.search(link_name) else _item_name(link_name)

    def function_title(self, link_name: str) -> str:
        name = _item_name(link_name)
        return f"a function literal in `{name}`" if _LITERAL.search(link_name) else f"`{name}`"

    def errors(self) -> list[Diagnostic]:
        if not self.unit.has_errors():
            return []
        return [diagnostic for diagnostic in self.unit.diagnostics() if diagnostic.severity == ERROR]

    def forget_deleted(self) -> None:
        for name in self._lowered.keys() - set(self.unit.link_names()):
            del self._lowered[name]

    def lower(self, definitions: Definitions, is_library: bool) -> Module:
        return lower(definitions, self.platform, self.is_checked, self._prefix, self.checks_memory, is_library)

    def _module(self, definitions: Definitions) -> Module:
        cached = self._lowered.get(definitions.link_name)
        if cached is not None and cached[0] is definitions:
            return cached[1]
        owner = self.unit.owner(definitions.link_name) if self.checks_memory else None
        module = self.lower(definitions, owner is not None and owner.is_standard)
        self._lowered[definitions.link_name] = (definitions, module)
        for name, function in module.functions.items():
            if function.origin.owner != name:
                self._hardware_wrappers[name] = function
        return module


class FileProgram(Program):
    """A file of another format, lowered as a whole. Its origins are offsets in its text."""

    def __init__(
        self, path: str, platform: Platform, entry: str, text: str, module: Module, layouts: dict[str, Layout]
    ) -> None:
        super().__init__(path, platform, entry)
        self._module: Final = module
        self._layouts: Final = layouts
        self._whole: Final = Fragment(path, 0, 0, LineIndex(text))

    def names(self) -> list[str]:
        return [*self._module.globals, *self._module.functions]

    def find(self, name: str) -> Function | Global | None:
        return self._module.functions.get(name) or self._module.globals.get(name)

    def fragment(self, owner: str) -> Fragment | None:
        return None if self.find(owner) is None else self._whole

    def line_text(self, location: Location) -> str:
        return self._whole.lines.line_text(location.line)

    def text(self, path: str) -> str:
        return self._whole.lines.text

    def layouts(self) -> dict[str, Layout]:
        return self._layouts


def _item_name(link_name: str) -> str:
    """The name of a top-level item. Its link names go on with a file's name, if it is static, and `.literal.N`."""
    return link_name.partition(":")[0].partition(".")[0]


def support_program(platform: Platform) -> Program:
    """The routines, written in Cix, with which a code generator makes up for what its machine lacks."""
    # No workspace is asked, since a `cix.toml` above the installed compiler has no say here.
    files = Files()
    root = files.document(os.path.join(LIBRARY, "support", support_folder(platform), "support.cix"))
    unit = Unit(files, root, Settings(target=platform.name), built_in_hardware(), [])
    unit.refresh()
    return UnitProgram(unit, False, SUPPORT_PREFIX)
