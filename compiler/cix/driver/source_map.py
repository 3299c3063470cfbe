"""Finds where generated code came from: its location, and the comment that quotes that line."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.programs import Program
from cix.ir.instructions import Origin
from cix.source.fragments import Fragment
from cix.source.lines import excerpt
from cix.source.locations import Location


class SourceMap:
    """Valid until the program is edited. It asks the program once for each function's or global's fragment."""

    def __init__(self, program: Program) -> None:
        self._program: Final = program
        self._fragments: Final[dict[str, Fragment | None]] = {}
        # Origins come in runs on one line.
        self._quoted_path = ""
        self._quoted_line = -1
        self._comment = ""

    def fragment(self, owner: str) -> Fragment | None:
        if owner not in self._fragments:
            self._fragments[owner] = self._program.fragment(owner)
        return self._fragments[owner]

    def locate(self, origin: Origin) -> Location | None:
        fragment = self.fragment(origin.owner)
        return None if fragment is None else fragment.location(origin.start, origin.end)

    def describe(self, origin: Origin) -> str:
        """The comment that quotes the origin's line, or "" for support code."""
        fragment = self.fragment(origin.owner)
        if fragment is None:
            return ""
        path, line = fragment.path, fragment.line + fragment.lines.line_at(origin.start)
        if line != self._quoted_line or path != self._quoted_path:
            text = excerpt(self._program.line_text(Location(path, line, 0, line, 0)))
            self._quoted_path, self._quoted_line = path, line
            self._comment = f"{excerpt(os.path.basename(path))}:{line + 1}: {text}"
        return self._comment
