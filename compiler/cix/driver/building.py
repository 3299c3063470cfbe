"""Turns a program into code a function at a time, and keeps each function's code for as long as it is valid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from cix.driver.errors import BuildError
from cix.driver.programs import Program, support_program
from cix.driver.source_map import SourceMap
from cix.ir import verifier
from cix.ir.instructions import SUPPORT_PREFIX, Function, Global
from cix.ir.passes.pipeline import inlinable_body, optimize
from cix.ir.values import FunctionAddress, GlobalAddress, Value
from cix.semantics.platform import Platform
from cix.source.codes import Code as DiagnosticCode
from cix.source.diagnostics import Diagnostic
from cix.source.interrupts import allow_interrupts
from cix.source.steps import paced
from cix.targets import catalog
from cix.targets.backend import Backend, CannotGenerate, Code
from cix.targets.listing import Listing
from cix.targets.storage import Home

if TYPE_CHECKING:
    from cix.targets.debug.functions import CompiledFunction


class _Built:
    """What was made of one lowered function, and the other functions that were looked at to make it."""

    def __init__(self, lowered: Function) -> None:
        self.lowered: Final = lowered
        self.looked_up: Final[dict[str, Function | Global | None]] = {}
        self.final = lowered
        self.code: Code | None = None
        self.compiled: CompiledFunction | None = None


class Builder:
    """Builds one program at one level. Every public method raises `BuildError`."""

    def __init__(self, program: Program, optimizes: bool) -> None:
        self.program: Final = program
        self.optimizes: Final = optimizes
        # How many functions have had code generated, in all.
        self.generated_count = 0
        self._built: Final[dict[str, _Built]] = {}
        self._inlinable: Final[dict[str, tuple[Function, Function | None]]] = {}
        self._backend: Backend | None = None

    def link(self, needs_entry: bool = False, source_map: SourceMap | None = None) -> Listing:
        """The whole program's assembly."""
        return self.link_items(self.live_items(needs_entry), source_map or SourceMap(self.program))

    def live_items(self, needs_entry: bool) -> list[Function | Global]:
        """Generates code for all that the program needs, and gives those items as they were lowered."""
        self._refuse_errors()
        if needs_entry and not self._has_entry():
            message = "there is no `main` function to start the program with"
            raise BuildError([Diagnostic(DiagnosticCode.MISSING_MAIN, self.program.start(), message)])
        try:
            return self._live_items(generates=True)
        except CannotGenerate as error:
            raise BuildError([self._unsupported(error)]) from None

    def link_items(self, items: list[Function | Global], source_map: SourceMap) -> Listing:
        """Joins the `live_items` into one program's assembly."""
        codes = [self._code(item) for item in paced(items) if isinstance(item, Function)]
        globals = [item for item in items if isinstance(item, Global)]
        entry = self.program.entry if self._has_entry() else None
        try:
            return self._target().link(codes, globals, entry, source_map.describe)
        except CannotGenerate as error:
            raise BuildError([self._unsupported(error)]) from None

    def prepare(self, generates: bool = True) -> Iterator[Function | Global]:
        """Makes what `link` will need, or else `intermediate`, and gives each item's IR. After an edit, start again."""
        self._refuse_errors()
        try:
            for item in self._search(self.program.names(), {}, generates):
                yield item if isinstance(item, Global) else self._owner_of(item.name)._build(item).final
        except CannotGenerate as error:
            raise BuildError([self._unsupported(error)]) from None

    def show(self, name: str) -> Listing:
        """One function's assembly, to read. Its cost does not depend on the rest of the program."""
        code = self.code(name)
        return Listing([]) if code is None else self._target().show(code, SourceMap(self.program).describe)

    def code(self, name: str) -> Code | None:
        """One function's code, or None if no function has the name."""
        self._refuse_errors()
        item = self.program.find(name)
        try:
            return self._code(item) if isinstance(item, Function) else None
        except CannotGenerate as error:
            raise BuildError([self._unsupported(error)]) from None

    def compiled(self, function: Function) -> CompiledFunction:
        """What the debug information of one of the program's functions, or of a support routine, is made from."""
        from cix.targets.debug.functions import CompiledFunction

        built = self._owner_of(function.name)._build(function)
        if built.compiled is None:
            built.compiled = CompiledFunction(function, built.final, self._target(), self.program.platform)
        return built.compiled

    def homes(self, name: str) -> dict[int, Home]:
        """Where one function keeps its variables, by the offsets of their declarations. It links nothing."""
        self._refuse_errors()
        item = self.program.find(name)
        if not isinstance(item, Function):
            return {}
        if self._build(item).compiled is None:
            self.generated_count += 1
        try:
            return self.compiled(item).map().storage.by_declaration()
        except CannotGenerate as error:
            raise BuildError([self._unsupported(error)]) from None

    def spell(self, home: Home) -> str:
        """Names a register or a cell of the frame as the target's assembly does."""
        return self._target().spell(home)

    def intermediate(self, name: str | None = None) -> list[Function | Global]:
        """The IR that the code generator is given: of the named item, or else of all that is live."""
        self._refuse_errors()
        found = None if name is None else self.program.find(name)
        items = self._live_items(generates=False) if name is None else [] if found is None else [found]
        return [item if isinstance(item, Global) else self._build(item).final for item in paced(items)]

    def _refuse_errors(self) -> None:
        errors = self.program.errors()
        if errors:
            raise BuildError(errors)

    def _has_entry(self) -> bool:
        return isinstance(self.program.find(self.program.entry), Function)

    def _live_items(self, generates: bool) -> list[Function | Global]:
        """The live items in source order, then what else they need. Only generated code shows its support routines."""
        names = self.program.names()
        live: dict[str, Function | Global] = {}
        for _ in self._search(names, live, generates):
            allow_interrupts()
        self._forget_deleted(names, live)
        return [live.pop(name) for name in names if name in live] + list(live.values())

    def _search(
        self, names: list[str], live: dict[str, Function | Global], generates: bool
    ) -> Iterator[Function | Global]:
        """Fills `live` with all that the program needs, and yields each item as it is found."""
        wanted = [self.program.entry] if self.optimizes and self._has_entry() else names.copy()
        # The list grows as the search goes on.
        for name in wanted:
            if name in live:
                continue
            item = live[name] = self._item(name)
            if isinstance(item, Global):
                if verifier.IS_ENABLED:
                    verifier.verify_global(item)
                wanted += _names_among([value for _, value in item.values])
            elif generates:
                code = self._code(item)
                wanted += code.functions + code.globals
            else:
                for instruction in self._build(item).final.instructions:
                    wanted += [each for each in _names_among(instruction.operands) if self._owner_of(each) is self]
            yield item

    def _item(self, name: str) -> Function | Global:
        item = self._owner_of(name).program.find(name)
        if item is None:
            raise CannotGenerate(f"`{name}` is used, but nothing defines it", None)
        return item

    def _owner_of(self, name: str) -> Builder:
        return _support_builder(self.program.platform) if name.startswith(SUPPORT_PREFIX) else self

    def _code(self, function: Function) -> Code:
        owner = self._owner_of(function.name)
        built = owner._build(function)
        if built.code is None:
            built.code = self._target().generate(built.final, owner.optimizes)
            owner.generated_count += 1
        return built.code

    def _build(self, function: Function) -> _Built:
        cached = self._built.get(function.name)
        if cached is not None and cached.lowered is function and self._is_current(cached):
            return cached
        if verifier.IS_ENABLED:
            verifier.verify(function, "lowering")
        built = _Built(function)
        if self.optimizes:
            built.final = optimize(function, self.program.platform, lambda name: self._body_to_inline(name, built))
        self._built[function.name] = built
        return built

    def _is_current(self, built: _Built) -> bool:
        return all(self.program.find(name) is found for name, found in built.looked_up.items())

    def _body_to_inline(self, name: str, caller: _Built) -> Function | None:
        allow_interrupts()
        function = caller.looked_up[name] = self.program.find(name)
        if not isinstance(function, Function):
            return None
        cached = self._inlinable.get(name)
        if cached is None or cached[0] is not function:
            cached = self._inlinable[name] = (function, inlinable_body(function, self.program.platform))
        return cached[1]

    def _forget_deleted(self, names: list[str], live: dict[str, Function | Global]) -> None:
        self.program.forget_deleted()
        existing = {*names, *live}
        for name in self._built.keys() - existing:
            del self._built[name]
        for name in self._inlinable.keys() - existing:
            del self._inlinable[name]

    def _target(self) -> Backend:
        if self._backend is None:
            self._backend = catalog.backend(self.program.platform)
        return self._backend

    def _unsupported(self, error: CannotGenerate) -> Diagnostic:
        location = None if error.origin is None else self.program.locate(error.origin)
        return Diagnostic(DiagnosticCode.UNSUPPORTED_ON_TARGET, location or self.program.start(), error.message)


_SUPPORT_BUILDERS: Final[dict[str, Builder]] = {}


def _support_builder(platform: Platform) -> Builder:
    """Support routines never change, so all programs share their code."""
    if platform.name not in _SUPPORT_BUILDERS:
        _SUPPORT_BUILDERS[platform.name] = Builder(support_program(platform), optimizes=True)
    return _SUPPORT_BUILDERS[platform.name]


def _names_among(values: list[Value]) -> list[str]:
    return [value.name for value in values if isinstance(value, (GlobalAddress, FunctionAddress))]
