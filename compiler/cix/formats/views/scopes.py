"""The tree of scopes, with the storage that the target gives each variable."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.formats.views.outline import Entry
from cix.semantics import typed
from cix.semantics.platform import Platform
from cix.semantics.symbols import Local, Scope

_GONE: Final = "no place of its own"


class Scopes:
    """Describes scopes. `homes_in` spells a function's homes by declaration; `address_of` finds a linked global."""

    def __init__(
        self, platform: Platform, homes_in: Callable[[str], dict[int, str]], address_of: Callable[[str], int | None]
    ) -> None:
        self._platform: Final = platform
        self._homes_in: Final = homes_in
        self._address_of: Final = address_of

    def describe(self, node: typed.Node, definitions: typed.Definitions) -> Entry:
        if isinstance(node, typed.GlobalDefinition):
            variable = node.variable
            text = f"variable {variable.type} {variable.name}, size {node.size}: {self._address(variable.link_name)}"
            return Entry(text, node.start, node.end)
        assert isinstance(node, typed.FunctionDefinition)
        return self._scope(node.scope, {each.scope: each for each in definitions.functions}, {})

    def _scope(self, scope: Scope, functions: dict[Scope, typed.FunctionDefinition], homes: dict[int, str]) -> Entry:
        title = f"{scope.kind} scope"
        if scope in functions:
            function = functions[scope].function
            title = f"function {function.signature.result} {function.name}"
            homes = self._homes_in(function.link_name)
        parts = [self._local(local, homes) for local in scope.locals]
        parts += [self._scope(child, functions, homes) for child in scope.children]
        return Entry(title, scope.start, scope.end, sorted(parts, key=_start))

    def _local(self, local: Local, homes: dict[int, str]) -> Entry:
        kind, storage = "parameter" if local.is_parameter else "variable", homes.get(local.start, _GONE)
        if local.link_name is not None:
            kind, storage = "static", self._address(local.link_name)
        return Entry(f"{kind} {local.type} {local.name}, size {local.size}: {storage}", local.start, local.end)

    def _address(self, link_name: str) -> str:
        address = self._address_of(link_name)
        if address is None:
            return _GONE
        return f"address {hex(address)}" if self._platform.is_byte_addressed else f"cell {address}"


def _start(entry: Entry) -> int:
    return entry.start
