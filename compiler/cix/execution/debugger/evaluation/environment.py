"""What names mean at one instruction, for the checker.

A name may have several meanings: locals from the innermost outwards, and then the top-level ones. `x` is the first,
`x$1` the one that it hides, and so on. `$eax` is a register. In an assembly file, registers and labels are the names.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.context import Environment
from cix.semantics.platform import Platform
from cix.semantics.symbols import Global, Symbol, TypeSymbol, Variable
from cix.semantics.types import DOUBLE, INT, Enumeration, Layout, ScalarType, Type
from cix.targets.debug.info import AssemblyInfo, Author, DebugInfo
from cix.targets.debug.names import Declared
from cix.targets.storage import GONE, AtAddress, InRegister, Known, Storage


class Bound(Variable):
    """A variable with the storage that it has at that instruction."""

    def __init__(self, name: str, type: Type, storage: Storage, is_const: bool, constant: int | None = None) -> None:
        super().__init__(name, type, is_const, constant)
        self.storage: Final = storage
        self.is_parameter = False


class FrameEnvironment(Environment):
    """The names at `pc`, for one of its row's `sites`."""

    def __init__(self, debug: DebugInfo, registers: list[str], pc: int, site: int) -> None:
        super().__init__(debug.image.platform)
        sites = debug.row(pc).sites
        self.debug: Final = debug
        self.is_assembly: Final = isinstance(debug, AssemblyInfo)
        self.path: Final[str] = sites[site].location.path if sites else ""
        self.macro_time: Final[int] = sites[site].function.macro_time if sites else debug.names.macros.clock
        # In order of declaration.
        self.locals: Final[list[Bound]] = []
        self._registers: Final = registers
        self._is_library: Final[bool] = len(sites) > 0 and sites[site].function.author is Author.LIBRARY
        self._bound: Final[dict[Declared, Symbol]] = {}
        self._meanings: Final[dict[str, list[Symbol]]] = {}
        for variable in debug.variables(pc, site):
            self.locals.append(Bound(variable.name, variable.type, variable.storage, variable.is_const))
            self.locals[-1].is_parameter = variable.is_parameter
            self._meanings.setdefault(variable.name, []).insert(0, self.locals[-1])
        for declared in sorted(debug.names.declared, key=self._distance):
            self._bound[declared] = symbol = self._bind(declared.symbol)
            self._meanings.setdefault(symbol.name, []).append(symbol)

    def symbol(self, name: str) -> Symbol | None:
        label = self.debug.image.labels.get(name) if self.is_assembly else None
        for register in self._registers:
            is_bare = self.is_assembly and (name == register or (label is None and name.lower() == register.lower()))
            if is_bare or name.lower() == "$" + register.lower():
                return Bound(name, register_type(self.platform), InRegister(register), False)
        if label is not None:
            return Bound(name, self.platform.long, Known(label), True, label)
        stem, dollar, suffix = name.partition("$")
        if dollar and not (suffix.isdigit() and len(suffix) < 10):
            return None
        meanings, rank = self._meanings.get(stem, []), int(suffix or "0")
        return meanings[rank] if rank < len(meanings) else None

    def type(self, name: str) -> TypeSymbol | None:
        return self.debug.names.types.get(name)

    def layout(self, name: str) -> Layout:
        return self.debug.layouts[name]

    def enumeration(self, name: str) -> Enumeration:
        return self.debug.names.enumerations[name]

    def bound(self, declared: Declared) -> Symbol:
        """What stands for a top-level function or variable here."""
        return self._bound[declared]

    def rank(self, symbol: Symbol) -> int:
        """How many others of its name hide a local or a `bound` symbol."""
        return [each is symbol for each in self._meanings[symbol.name]].index(True)

    def names(self) -> list[str]:
        """Every name that is a value here, the nearest first."""
        if self.is_assembly:
            return [*self._registers, *self.debug.image.labels]
        return [*self._meanings, *["$" + register for register in self._registers]]

    def _distance(self, declared: Declared) -> int:
        """Puts first what the compiler would choose. What is private to other files comes last, but can be seen."""
        if declared.is_static:
            return 0 if declared.path == self.path else 3
        return 1 if declared.is_library == self._is_library else 2

    def _bind(self, symbol: Symbol) -> Symbol:
        if not isinstance(symbol, Global):
            return symbol
        address, constant = self.debug.names.addresses.get(symbol.link_name), symbol.constant
        storage: Storage = AtAddress(address) if address is not None else GONE if constant is None else Known(constant)
        return Bound(symbol.name, symbol.type, storage, symbol.is_const, constant)


def register_type(platform: Platform) -> ScalarType:
    """The type of a register, and of a cell of a stack processor."""
    return platform.long if platform.is_byte_addressed else DOUBLE if platform.has_floats else INT
