"""Finding the `static` functions that nothing in their file names, from the record of look-ups."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax import tree
from cix.workspace.lookups import Users
from cix.workspace.parts import Item


class StaticFunctions:
    """Keeps each one's `disuse` true. An edit has only those looked at again that the edited items name, or named."""

    def __init__(self, users: Users, by_name: dict[str, list[Item]]) -> None:
        self._users: Final = users
        self._by_name: Final = by_name
        self._names: Final[set[str]] = set()
        # For each file, the names whose users may have changed.
        self._doubted: Final[dict[str, set[str]]] = {}

    def copy_from(self, other: StaticFunctions) -> None:
        self._names.update(other._names)
        self._doubted.update({path: names.copy() for path, names in other._doubted.items()})

    def note_name(self, name: str) -> None:
        """Hears that the items of a name have changed."""
        self._names.discard(name)
        for item in self._by_name.get(name, []):
            if _is_static_function(item):
                self._names.add(name)
                self._doubted.setdefault(item.path, set()).add(name)

    def note_lookups(self, user: Item) -> None:
        """Hears that an item's look-ups have just been recorded, or are about to be forgotten."""
        if self._names and (names := self._names.intersection(user.body_lookups)):
            self._doubted.setdefault(user.path, set()).update(names)

    def doubted_files(self) -> list[str]:
        return list(self._doubted)

    def review(self, path: str) -> list[Item]:
        """Settles the doubts about a file whose bodies are all checked. Gives the functions whose verdict changed."""
        changed: list[Item] = []
        for name in self._doubted.pop(path):
            items = self._by_name.get(name, [])
            own = [item for item in items if item.path == path]
            # Text that did not parse may hold a use, and a second definition is reported as that.
            is_clear = not any(item.is_doubtful or item.conflict is not None for item in own)
            is_unused = is_clear and not self._users.is_named_in(name, path)
            for item in own:
                if _is_static_function(item) and is_unused != (item.disuse is not None):
                    token, message = item.syntax.name, f"`{name}` is `static`, and nothing in this file uses it"
                    item.disuse = Problem(Code.UNUSED_FUNCTION, token.start, token.end, message) if is_unused else None
                    changed.append(item)
        return changed


def _is_static_function(item: Item) -> bool:
    syntax = item.syntax
    is_function = item.is_static and item.is_definition and isinstance(syntax, tree.Function) and syntax.is_sound
    return is_function and item.name != "main"
