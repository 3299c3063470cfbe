"""Which item each top-level name stands for."""

from __future__ import annotations

from typing import Final

from cix.source.names import NameIndex
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.lookups import IS_STRUCT, STRUCT
from cix.workspace.parts import Item, Twins

NO_ITEMS: Final[list[Item]] = []


class NameTable:
    def __init__(self) -> None:
        # The items of each name, the one that wins first.
        self.by_name: Final[dict[str, list[Item]]] = {}
        self.value_names: Final = NameIndex()
        self.struct_names: Final = NameIndex()
        self._structs: Final[dict[str, Item]] = {}

    def copy_names_from(self, other: NameTable, twins: Twins) -> None:
        for name, items in other.by_name.items():
            self.by_name[name] = [twins[item] for item in items]
        for name, item in other._structs.items():
            self._structs[name] = twins[item]
        self.value_names.copy_from(other.value_names)
        self.struct_names.copy_from(other.struct_names)

    def value(self, name: str, path: str) -> Item | None:
        """The function or variable that the name stands for in that file."""
        for item in self.by_name.get(name, NO_ITEMS):
            if item.is_struct or (item.is_static and item.path != path):
                continue
            if item.is_standard or not path.startswith(STANDARD_LIBRARY):
                return item
        return None

    def struct(self, name: str) -> Item | None:
        """The struct; or else a doubtful item, which may have been meant as one."""
        return self._structs.get(name)

    def reindex(self, name: str) -> int:
        """Indexes a name after its items have changed.

        Gives the questions about its being a struct that have a new answer.
        """
        items = self.by_name[name]
        self.struct_names.set_present(name, any(item.is_struct for item in items))
        self.value_names.set_present(name, any(not (item.is_struct or item.is_doubtful) for item in items))
        if not items:
            del self.by_name[name]
        elif len(items) > 1:
            items.sort(key=_priority)
        before = self._structs.pop(name, None)
        after = next((item for item in items if item.is_struct or item.is_doubtful), None)
        if after is not None:
            self._structs[name] = after
        if (before is not None and before.is_struct) != (after is not None and after.is_struct):
            return STRUCT | IS_STRUCT
        return 0 if (before is None) == (after is None) else STRUCT


def _priority(item: Item) -> tuple[int, bool, bool, tuple[int, int, int, int]]:
    return 0 if item.is_definition else 1 if item.is_doubtful else 2, not item.is_static, item.is_standard, item.order()
