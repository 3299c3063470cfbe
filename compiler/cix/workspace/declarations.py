"""A unit's top-level names, and the rule by which an edit reaches other items.

An item has two results: its *interface* (a symbol or a layout) and its *checked* form. Each records what it looked
up. When items come and go, the interfaces that may depend on them are worked out again; a checked form is
dropped only if an answer that it was given has changed, by value. So editing a body checks that body, and
editing a signature checks its callers.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.context import Environment
from cix.semantics.hardware import HardwareCall
from cix.semantics.items import CheckedItem, Interface, check_item, failed_interface, interface_of
from cix.semantics.platform import Platform
from cix.semantics.symbols import Symbol
from cix.semantics.types import ERROR, Layout, StructType, Type
from cix.source.names import NameIndex
from cix.workspace.conflicts import find_conflict, report_cycle
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.lookups import LAYOUT, STRUCT, SYMBOL, Users
from cix.workspace.parts import Item, Part


class Declarations:
    def __init__(self, platform: Platform, hardware: dict[str, HardwareCall]) -> None:
        self.platform: Final = platform
        self.hardware: Final = hardware
        # The items of each name, the one that wins first.
        self.by_name: Final[dict[str, list[Item]]] = {}
        self.value_names: Final = NameIndex()
        self.struct_names: Final = NameIndex()
        self.body_users: Final = Users()
        self.unchecked: Final[dict[Item, None]] = {}
        # The parts that may have something to report.
        self.troubled: Final[dict[Part, None]] = {}
        self.checks = 0
        self._interface_users: Final = Users()
        self._meanings: Final[dict[str, _Meaning]] = {}

    def value(self, name: str, path: str) -> Item | None:
        """The function or variable that the name stands for in that file."""
        for item in self.by_name.get(name, _NO_ITEMS):
            if item.is_struct or (item.is_static and item.path != path):
                continue
            if item.is_standard or not path.startswith(STANDARD_LIBRARY):
                return item
        return None

    def struct(self, name: str) -> Item | None:
        """The struct; or else a doubtful item, which may have been meant as one."""
        for item in self.by_name.get(name, _NO_ITEMS):
            if item.is_struct or item.is_doubtful:
                return item
        return None

    def checked(self, item: Item) -> CheckedItem:
        if item.checked is None:
            lookups = _Lookups(self, item.path)
            item.checked = check_item(item.syntax, item.parsed, item.link_name, lookups)
            item.body_lookups = lookups.asked
            self.body_users.add(item, lookups.asked)
            self.unchecked.pop(item, None)
            self.checks += 1
            if item.checked.problems:
                self.note_problems(item.part)
        return item.checked

    def environment(self, path: str) -> Environment:
        """For checking code that is no part of the unit, as if it stood in that file."""
        return _Lookups(self, path)

    def note_problems(self, part: Part) -> None:
        part.diagnostics = None
        self.troubled[part] = None

    def update(self, removed: list[Item], added: list[Item], is_reordered: bool) -> None:
        """`is_reordered` says that files are included in another order, so another item may come first."""
        for item in removed:
            self._drop_interface(item)
            self._drop_checked(item)
            del self.unchecked[item]
            self.by_name[item.name].remove(item)
        for item in added:
            self.by_name.setdefault(item.name, []).append(item)
            self.unchecked[item] = None
        touched = {item.name: None for item in removed + added}
        if is_reordered:
            for name, items in self.by_name.items():
                if len(items) > 1 or any(item.is_in_cycle for item in items):
                    touched[name] = None
        for name in touched:
            items = self.by_name[name]
            self.struct_names.set_present(name, any(item.is_struct for item in items))
            self.value_names.set_present(name, any(not (item.is_struct or item.is_doubtful) for item in items))
            if not items:
                del self.by_name[name]
            elif len(items) > 1:
                items.sort(key=_priority)
        affected = self._drop_dependent_interfaces(list(touched))
        # An item starts again after each wait, so those that wait for nothing go first.
        for may_wait in (False, True):
            for name in affected:
                for item in self.by_name.get(name, _NO_ITEMS):
                    self._resolve(item, may_wait)
        for name in affected:
            self._publish(name)

    def _drop_dependent_interfaces(self, names: list[str]) -> list[str]:
        """Extends the list with every name whose interface may rest on one in it."""
        seen = set(names)
        index = 0
        while index < len(names):
            name = names[index]
            index += 1
            # Whether a name is a struct is known already, and it is all that most signatures ask.
            is_same_kind = self._meanings.get(name, _NO_MEANING).kind == self._kind(name)
            for user in self._interface_users.asking(name, SYMBOL | LAYOUT | (0 if is_same_kind else STRUCT)):
                self._drop_interface(user)
                if user.name not in seen:
                    seen.add(user.name)
                    names.append(user.name)
        return names

    def _resolve(self, wanted: Item, may_wait: bool) -> None:
        """Works out an interface, and first those that it turns out to need, with no recursion.

        An item waits for one other at a time, so the cycles that are found do not depend on where the search began.
        """
        if wanted.interface is not None:
            return
        waiting = {wanted: _Lookups(self, wanted.path)}
        stack = [wanted]
        while stack:
            item = stack[-1]
            try:
                interface = interface_of(item.syntax, item.link_name, waiting[item])
            except _NotReady as need:
                if not may_wait:
                    return
                if need.item not in waiting:
                    waiting[need.item] = _Lookups(self, need.item.path)
                    stack.append(need.item)
                    continue
                cycle = stack[stack.index(need.item) :]
                del stack[-len(cycle) :]
                for member in cycle:
                    self._set_interface(member, failed_interface(member.syntax), waiting.pop(member))
                self.note_problems(report_cycle(cycle).part)
                continue
            self._set_interface(stack.pop(), interface, waiting.pop(item))

    def _set_interface(self, item: Item, interface: Interface, lookups: _Lookups) -> None:
        item.interface = interface
        item.interface_lookups = lookups.asked
        self._interface_users.add(item, lookups.asked)

    def _drop_interface(self, item: Item) -> None:
        self._interface_users.remove(item, item.interface_lookups)
        if item.cycle is not None:
            item.part.diagnostics = None
        item.interface = item.cycle = None
        item.is_in_cycle = False

    def _drop_checked(self, item: Item) -> None:
        self.body_users.remove(item, item.body_lookups)
        item.checked = None
        item.part.outdate()
        self.unchecked[item] = None

    def _publish(self, name: str) -> None:
        """Drops the checked forms that the name's new meaning outdates."""
        items = self.by_name.get(name, _NO_ITEMS)
        before = self._meanings.pop(name, _NO_MEANING)
        after = _Meaning(self._kind(name), items)
        if items:
            self._meanings[name] = after
        for user in self.body_users.asking(name, before.differences(after)):
            self._drop_checked(user)
        for item in items:
            conflict = find_conflict(item, self.struct(name) if item.is_struct else self.value(name, item.path))
            if conflict is not None or item.conflict is not None:
                item.conflict = conflict
                self.note_problems(item.part)

    def _kind(self, name: str) -> str:
        item = self.struct(name)
        return "" if item is None else "struct" if item.is_struct else "doubtful"


def _priority(item: Item) -> tuple[int, bool, bool, tuple[int, int, int, int]]:
    return 0 if item.is_definition else 1 if item.is_doubtful else 2, not item.is_static, item.is_standard, item.order()


class _Meaning:
    """All that can be learned about one name."""

    def __init__(self, kind: str, items: list[Item]) -> None:
        self.kind: Final = kind
        self.layout: Final[Interface | None] = next((item.interface for item in items if item.is_struct), None)
        # The symbols that can win, each with the file that it is private to.
        self.symbols: Final[list[tuple[str, Interface | None]]] = []
        is_decided = False
        for item in items:
            if not item.is_struct and (item.is_standard or not is_decided):
                self.symbols.append((item.path if item.is_static else "", item.interface))
                is_decided = is_decided or not item.is_static

    def differences(self, other: _Meaning) -> int:
        return (
            (0 if self.symbols == other.symbols else SYMBOL)
            | (0 if self.kind == other.kind else STRUCT)
            | (0 if self.layout == other.layout else LAYOUT)
        )


_NO_ITEMS: Final[list[Item]] = []
_NO_MEANING: Final = _Meaning("", [])


class _NotReady(Exception):
    def __init__(self, item: Item) -> None:
        super().__init__()
        self.item = item


class _Lookups(Environment):
    """Answers the checker's questions on behalf of one result, and records them."""

    def __init__(self, declarations: Declarations, path: str) -> None:
        super().__init__(declarations.platform)
        self.declarations: Final = declarations
        self.path: Final = path
        self.asked: Final[dict[str, int]] = {}

    def symbol(self, name: str) -> Symbol | None:
        self.asked[name] = self.asked.get(name, 0) | SYMBOL
        item = self.declarations.value(name, self.path)
        symbol = None if item is None else _ready(item)
        assert not isinstance(symbol, Layout)
        if (symbol is None or not symbol.is_defined) and name in self.declarations.hardware:
            return self.declarations.hardware[name].function()
        return symbol

    def struct(self, name: str) -> Type | None:
        self.asked[name] = self.asked.get(name, 0) | STRUCT
        item = self.declarations.struct(name)
        return None if item is None else StructType(name) if item.is_struct else ERROR

    def layout(self, name: str) -> Layout:
        self.asked[name] = self.asked.get(name, 0) | LAYOUT
        item = self.declarations.struct(name)
        assert item is not None, "only a struct that exists has a type"
        layout = _ready(item)
        assert isinstance(layout, Layout)
        return layout


def _ready(item: Item) -> Interface:
    if item.interface is None:
        raise _NotReady(item)
    return item.interface
