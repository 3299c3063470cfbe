"""Finds where generated code came from: its location, and the comment that quotes that line."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.programs import Program
from cix.ir.instructions import Function, Global, Origin
from cix.source.fragments import Fragment
from cix.source.lines import excerpt
from cix.source.locations import Location


class SourceMap:
    """Locates and quotes origins, until the program is edited. It asks for each item's fragment once."""

    def __init__(self, program: Program) -> None:
        self._program: Final = program
        self._fragments: Final[dict[str, Fragment | None]] = {}
        self._comments: Final[dict[tuple[str, int], str]] = {}
        # Origins come in runs on one line. These are the owner, the offsets and the comment of the latest.
        self._owner = ""
        self._start = 0
        self._end = 0
        self._comment = ""

    def fragment(self, owner: str) -> Fragment | None:
        if owner not in self._fragments:
            self._fragments[owner] = self._program.fragment(owner)
        return self._fragments[owner]

    def locate(self, origin: Origin) -> Location | None:
        fragment = self.fragment(origin.owner)
        return None if fragment is None else fragment.location(origin.start, origin.end)

    def prepare(self, item: Function | Global) -> None:
        """Quotes an item's lines ahead of the link step, so that the stretches between its pauses stay short."""
        self.describe(item.origin)
        for instruction in item.instructions if isinstance(item, Function) else []:
            self.describe(instruction.origin)

    def describe(self, origin: Origin) -> str:
        """The comment that quotes the origin's line, or "" for support code."""
        if not (self._start <= origin.start < self._end and origin.owner == self._owner):
            fragment = self.fragment(origin.owner)
            if fragment is None:
                return ""
            lines = fragment.lines
            line = lines.line_at(origin.start)
            self._owner, self._start, self._end = origin.owner, lines.starts[line], lines.line_end(line)
            self._comment = self._quote(fragment.path, fragment.line + line)
        return self._comment

    def _quote(self, path: str, line: int) -> str:
        comment = self._comments.get((path, line))
        if comment is None:
            text = excerpt(self._program.line_text(Location(path, line, 0, line, 0)))
            comment = self._comments[path, line] = f"{excerpt(os.path.basename(path))}:{line + 1}: {text}"
        return comment
