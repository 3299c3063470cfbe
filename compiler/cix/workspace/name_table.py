"""Which item each top-level name stands for."""

from __future__ import annotations

from typing import Final

from cix.source.names import NameIndex
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.lookups import IS_TYPE, TYPE
from cix.workspace.parts import Item, Twins

NO_ITEMS: Final[list[Item]] = []


class NameTable:
    def __init__(self) -> None:
        # The items of each name, the one that wins first.
        self.by_name: Final[dict[str, list[Item]]] = {}
        self.value_names: Final = NameIndex()
        self.type_names: Final = NameIndex()
        self._types: Final[dict[str, Item]] = {}

    def copy_names_from(self, other: NameTable, twins: Twins) -> None:
        for name, items in other.by_name.items():
            self.by_name[name] = [twins[item] for item in items]
        for name, item in other._types.items():
            self._types[name] = twins[item]
        self.value_names.copy_from(other.value_names)
        self.type_names.copy_from(other.type_names)

    def value(self, name: str, path: str) -> Item | None:
        """The function or variable that the name stands for in that file."""
        for item in self.by_name.get(name, NO_ITEMS):
            if item.is_type or (item.is_static and item.path != path):
                continue
            if item.is_standard or not path.startswith(STANDARD_LIBRARY):
                return item
        return None

    def type(self, name: str) -> Item | None:
        """The item that defines the type; or else a doubtful one, which may have been meant to."""
        return self._types.get(name)

    def reindex(self, name: str) -> int:
        """Indexes a name after its items have changed.

        Gives the questions about its being a type that have a new answer.
        """
        items = self.by_name[name]
        self.type_names.set_present(
            name, any(item.is_type and item.is_definition and not item.is_unnamed for item in items)
        )
        self.value_names.set_present(name, any(not (item.is_type or item.is_doubtful) for item in items))
        if not items:
            del self.by_name[name]
        elif len(items) > 1:
            items.sort(key=_priority)
        before = self._types.pop(name, None)
        after = next((item for item in items if (item.is_type and item.is_definition) or item.is_doubtful), None)
        if after is not None:
            self._types[name] = after
        if (before is not None and before.is_type) != (after is not None and after.is_type):
            return TYPE | IS_TYPE
        if before is None or after is None:
            return 0 if before is after else TYPE
        return 0 if before.type_symbol == after.type_symbol else TYPE


def _priority(item: Item) -> tuple[int, bool, bool, tuple[int, int, int, int]]:
    return 0 if item.is_definition else 1 if item.is_doubtful else 2, not item.is_static, item.is_standard, item.order()
