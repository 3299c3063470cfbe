"""Where generated code came from: its place in the source, and the comment that quotes that line."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.programs import Program
from cix.ir.instructions import Function, Global, Origin
from cix.source.lines import excerpt
from cix.source.locations import Location


class Places:
    """Valid until the program is edited. Finding places is most of a link's cost, so `learn` can do it beforehand."""

    def __init__(self, program: Program) -> None:
        self._program: Final = program
        self._learned: Final[dict[Origin, tuple[Location | None, str]]] = {}
        # Origins come in runs on one line.
        self._last_quoted: Location | None = None
        self._last_comment = ""

    def learn(self, item: Function | Global) -> None:
        inner = [instruction.origin for instruction in item.instructions] if isinstance(item, Function) else []
        for origin in [item.origin, *inner]:
            if origin not in self._learned:
                location = self._program.locate(origin)
                self._learned[origin] = (location, self._comment(location))

    def locate(self, origin: Origin) -> Location | None:
        learned = self._learned.get(origin)
        return self._program.locate(origin) if learned is None else learned[0]

    def describe(self, origin: Origin) -> str:
        learned = self._learned.get(origin)
        return self._comment(self._program.locate(origin)) if learned is None else learned[1]

    def _comment(self, location: Location | None) -> str:
        if location is None:
            return ""
        last = self._last_quoted
        if last is None or last.line != location.line or last.path != location.path:
            text = excerpt(self._program.line_text(location))
            self._last_quoted = location
            self._last_comment = f"{excerpt(os.path.basename(location.path))}:{location.line + 1}: {text}"
        return self._last_comment
