"""What the things of a program are called in the file, and how their types are spelled."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.vocabulary import scalar_name
from cix.semantics.symbols import Function, Global, Local, Variable
from cix.semantics.typed import Definitions
from cix.semantics.types import ArrayType, FunctionType, StructType, Type

_NOT_IN_NAMES: Final = re.compile(r"[^A-Za-z0-9_]")


class Names:
    """Gives each symbol its name in the file.

    Names go without their `$`. Where two would be alike, the later gets a suffix such as `.1`.
    """

    def __init__(self, items: list[tuple[str, Definitions]]) -> None:
        """Names what the items define. Each item comes with the name of its file, less the ending."""
        self.literals: Final[dict[bytes, str]] = {}
        self.hardware: Final[dict[str, Function]] = {}
        self._top_level: Final[dict[str, str]] = {}
        self._taken: Final[set[str]] = set()
        self._locals: Final[dict[Local, str]] = {}
        self._local_names: Final[set[str]] = set()
        self._suffixes: Final[dict[str, int]] = {}
        self._struct_sizes: Final[dict[str, int]] = {}
        for _, item in items:
            self._struct_sizes.update({name: layout.size for name, layout in item.layouts.items()})
            if ":" not in item.link_name:
                self._top_level[item.link_name] = self._claim(f"_{item.link_name}")
        for file_root, item in items:
            self._name_statics(_NOT_IN_NAMES.sub("_", file_root), item)

    def linked(self, link_name: str) -> str:
        return self._top_level[link_name]

    def function(self, function: Function) -> str:
        if function.hardware_call is None:
            return self.linked(function.link_name)
        self.hardware[function.name] = function
        return f"_{function.name}"

    def variable(self, variable: Variable) -> str:
        if isinstance(variable, Global):
            return self.linked(variable.link_name)
        assert isinstance(variable, Local)
        if variable.link_name is not None:
            return self.linked(variable.link_name)
        if variable not in self._locals:
            # A local that looks like another kind of name could hide it.
            is_misleading = variable.name.startswith(("___str", "_HW_")) and not variable.is_parameter
            wanted = ("A" if variable.is_parameter else "") + variable.name + (".0" if is_misleading else "")
            self._locals[variable] = self._unique(wanted)
            self._local_names.add(self._locals[variable])
        return self._locals[variable]

    def string(self, content: bytes) -> str:
        if content not in self.literals:
            self.literals[content] = self._claim(f"___str{len(self.literals)}")
        return self.literals[content]

    def leave_function(self) -> None:
        self._locals.clear()
        self._local_names.clear()
        self._suffixes.clear()

    def struct_size(self, type: Type) -> int:
        return self._struct_sizes[type.key]

    def type(self, type: Type) -> str:
        if isinstance(type, ArrayType):
            length, element = type.length, type.element
            while isinstance(element, ArrayType):  # Rows are written one after another.
                length, element = length * element.length, element.element
            return f":array:{length}:{self.type(element).removeprefix(':')}"
        return f":struct:{self.struct_size(type)}" if isinstance(type, StructType) else scalar_name(type)

    def signature(self, type: FunctionType) -> Form:
        parameters = " ".join([self.type(parameter) for parameter in type.parameters[::-1]])
        return Form("f", [Form(f"({parameters})"), Form(self.type(type.result))])

    def _name_statics(self, file_root: str, item: Definitions) -> None:
        prefix = f"S{file_root}_{item.link_name.partition(':')[0]}"
        if item.link_name not in self._top_level:
            self._top_level[item.link_name] = self._claim(prefix)
        inner: list[Global | Function] = [each.variable for each in item.globals]
        inner += [each.function for each in item.functions]
        for count, symbol in enumerate([each for each in inner if each.link_name != item.link_name]):
            self._top_level[symbol.link_name] = self._claim(f"{prefix}_{symbol.name}_{count}")

    def _claim(self, wanted: str) -> str:
        name = self._unique(wanted)
        self._taken.add(name)
        return name

    def _unique(self, wanted: str) -> str:
        name = wanted
        # The header of a function has no prefix, so there `$_Sx` and `$Sx` would be alike.
        while name in self._taken or name in self._local_names or (name[0] == "S" and f"_{name}" in self._taken):
            self._suffixes[wanted] = self._suffixes.get(wanted, 0) + 1
            name = f"{wanted}.{self._suffixes[wanted]}"
        return name
