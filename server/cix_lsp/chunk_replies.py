"""Replies that list things all through a file. Each chunk's share is kept as JSON text, so a keystroke redoes one."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Final

from cix.ide.derived import Derived
from cix.ide.snapshot import Snapshot
from cix.workspace.parts import Part
from cix_lsp.positions import Json
from cix_lsp.protocol import Encoded
from cix_lsp.server import CixServer

# Inside a JSON string a quote is escaped, so this matches keys alone.
_LINE_NUMBER: Final = re.compile(r'(?:(?<="line":)|(?<=Line":))(\d+)')


class _Share:
    def __init__(self) -> None:
        # How the client spelled the file when the text was made.
        self.uri = ""
        self.line = 0
        self.text = ""
        # The text with its line numbers left open, and those numbers counted from the chunk's first line.
        self.template = ""
        self.lines: list[int] = []

    def fill(self, entries: list[Json], line: int) -> None:
        self.line, self.text = line, _encode(entries)
        pieces = _LINE_NUMBER.split(self.text.replace("%", "%%"))
        self.template = "%d".join(pieces[::2])
        self.lines = [int(number) - line for number in pieces[1::2]]

    def move(self, line: int) -> None:
        self.line, self.text = line, self.template % tuple([line + inner for inner in self.lines])


class ChunkReplies:
    """`translate` may use what `Derived` allows. All the line numbers that it gives must lie in the chunk."""

    def __init__(self, translate: Callable[[CixServer, Part], list[Json]]) -> None:
        self._translate: Final = translate
        self._shares: Final = Derived(lambda unit, part: _Share())

    def reply(self, server: CixServer, snapshot: Snapshot, others: list[Json] | None = None) -> Encoded:
        unit, document = snapshot.unit, snapshot.document
        uri = server.uris.uri(document.path)
        texts = [_encode(others)] if others else []
        for part in snapshot.parts():
            share, line = self._shares.of(unit, part), document.line_of(part.chunk)
            # The columns of a chunk that shares its first line depend on the text before it.
            if share.uri != uri or not part.chunk.starts_line:
                share.uri = uri
                share.fill(self._translate(server, part), line)
            elif share.line != line:
                share.move(line)
            if share.text:
                texts.append(share.text)
        return Encoded(f"[{','.join(texts)}]")


def _encode(entries: list[Json]) -> str:
    return json.dumps(entries, separators=(",", ":"))[1:-1]
