"""The record of which result asked what about which name."""

from __future__ import annotations

from typing import Final

from cix.workspace.parts import Item, Twins

# The questions that can be asked about a name, as bits.
SYMBOL: Final = 1
TYPE: Final = 2
DEFINITION: Final = 4
IS_TYPE: Final = 8
PARAMETERS: Final = 16
# No question: the name stands in text that was not checked.
MENTION: Final = 32


class Users:
    """For each name, the items whose result asked about it, and what they asked. Failed look-ups count."""

    def __init__(self) -> None:
        self._by_name: Final[dict[str, dict[Item, int]]] = {}

    def copy_from(self, other: Users, twins: Twins) -> None:
        for name, users in other._by_name.items():
            self._by_name[name] = {twins[item]: questions for item, questions in users.items()}

    def add(self, item: Item, lookups: dict[str, int]) -> None:
        for name, questions in lookups.items():
            users = self._by_name.get(name)
            if users is None:
                users = self._by_name[name] = {}
            users[item] = questions

    def remove(self, item: Item, lookups: dict[str, int]) -> None:
        for name in lookups:
            users = self._by_name[name]
            del users[item]
            if not users:
                del self._by_name[name]
        lookups.clear()

    def is_named_in(self, name: str, path: str) -> bool:
        """Says whether an item of that file, and of another name, asked for the name's symbol or mentions it."""
        users = self._by_name.get(name, {})
        for item, asked in users.items():
            if asked & (SYMBOL | MENTION) and item.path == path and item.name != name:
                return True
        return False

    def asking(self, name: str, questions: int) -> list[Item]:
        users = self._by_name.get(name)
        if users is None or questions == 0:
            return []
        return [item for item, asked in users.items() if asked & questions]
