"""Finding names from a part of their spelling, without visiting them all in Python."""

from __future__ import annotations

import re
from bisect import bisect_left
from typing import Final

# How many names each of the searches behind `resembling` may give.
_MOST_LOOKALIKES: Final = 40


class Query:
    """What has been typed of a name. Its first letter must start a word of the name; the rest must follow in order."""

    def __init__(self, text: str) -> None:
        self.text: Final = text
        self.folded: Final = text.lower()
        self._pattern: re.Pattern[str] | None = None

    def is_prefix_of(self, name: str) -> bool:
        return name.lower().startswith(self.folded)

    def matches(self, name: str) -> bool:
        folded = name.lower()
        if folded.startswith(self.folded):
            return True
        position = -1
        for letter in self.folded:
            position = folded.find(letter, position + 1)
            if position < 0:
                return False
        return self.pattern().search(name) is not None

    def pattern(self) -> re.Pattern[str]:
        """Matches from the first letter to the end of the line. Compiling is slow, so it waits for a likely name."""
        if self._pattern is None:
            first, *rest = [re.escape(letter + letter.upper()) for letter in self.folded]
            starts_word = "(?:(?<![A-Za-z0-9].)|(?<=[a-z0-9][A-Z]))"
            in_order = "".join([f"[^{letter}\n]*+[{letter}]" for letter in rest])
            self._pattern = re.compile(f"[{first}]{starts_word}{in_order}.*")
        return self._pattern


class NameIndex:
    """A set of names. It is sorted on the first search, which a batch compiler never makes, and stays sorted."""

    def __init__(self) -> None:
        self._names: Final[set[str]] = set()
        self._sorted: list[str] | None = None
        # The sorted names, a line each, for searches that run in C.
        self._lines: str | None = None

    def copy_from(self, other: NameIndex) -> None:
        """Fills an empty index."""
        self._names.update(other._names)

    def set_present(self, name: str, is_present: bool) -> None:
        if is_present == (name in self._names):
            return
        self._lines = None
        if is_present:
            self._names.add(name)
        else:
            self._names.remove(name)
        if self._sorted is not None:
            index = bisect_left(self._sorted, _key(name), key=_key)
            self._sorted[index : index if is_present else index + 1] = [name] if is_present else []

    def starting_with(self, query: Query, limit: int) -> list[str]:
        names = self._in_order()
        first = bisect_left(names, query.folded, key=_key)
        return [name for name in names[first : first + limit] if query.is_prefix_of(name)]

    def matching(self, query: Query, limit: int) -> list[str]:
        """Lists up to `limit` names that match the query, those that start with it first."""
        found = self.starting_with(query, limit)
        if len(found) == limit or len(found) == len(self._names):
            return found
        lines = self._as_lines()
        for match in query.pattern().finditer(lines):
            name = _line_at(lines, match.start())
            if not query.is_prefix_of(name):
                found.append(name)
                if len(found) == limit:
                    break
        return found

    def resembling(self, name: str) -> list[str]:
        """Lists the names that this one may be a misspelling of: its neighbours, and those that share a third of it."""
        names, lines = self._in_order(), self._as_lines()
        index = bisect_left(names, _key(name), key=_key)
        found = names[max(0, index - _MOST_LOOKALIKES // 2) : index + _MOST_LOOKALIKES // 2]
        third = max(1, len(name) // 3)
        for piece in (name[:third], name[third:-third], name[-third:]):
            position = lines.find(piece) if piece else -1
            for _ in range(_MOST_LOOKALIKES):
                if position < 0:
                    break
                found.append(_line_at(lines, position))
                position = lines.find(piece, lines.index("\n", position))
        return list(dict.fromkeys(found))

    def _in_order(self) -> list[str]:
        if self._sorted is None:
            self._sorted = sorted(self._names, key=_key)
        return self._sorted

    def _as_lines(self) -> str:
        if self._lines is None:
            self._lines = "\n".join(self._in_order()) + "\n"
        return self._lines


def _key(name: str) -> str:
    return f"{name.lower()} {name}"


def _line_at(lines: str, position: int) -> str:
    return lines[lines.rfind("\n", 0, position) + 1 : lines.index("\n", position)]
