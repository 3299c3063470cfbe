"""Replies that list things all through a file. Each chunk's share is kept as JSON text, so a keystroke redoes one."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import Snapshot
from cix.source.steps import Steps
from cix.workspace.parts import Part
from cix_lsp.positions import Json
from cix_lsp.replies import Deferred, Encoded
from cix_lsp.server import CixServer

_CHUNKS_A_STEP: Final = 200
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

    def fill(self, entries: list[Json], uri: str, line: int) -> None:
        self.uri, self.line, self.text = uri, line, _encode(entries)
        pieces = _LINE_NUMBER.split(self.text.replace("%", "%%"))
        self.template = "%d".join(pieces[::2])
        self.lines = [int(number) - line for number in pieces[1::2]]

    def move(self, line: int) -> None:
        self.line, self.text = line, self.template % tuple([line + inner for inner in self.lines])


class ChunkReplies:
    """`translate` may use what `Derived` allows. All the line numbers that it gives must lie in the chunk.

    `others` gives the entries that span chunks, which are not kept.
    """

    def __init__(
        self, translate: Callable[[CixServer, Part], list[Json]], others: Callable[[Snapshot], list[Json]] | None = None
    ) -> None:
        self._translate: Final = translate
        self._others: Final = others
        self._shares: Final = Derived(lambda unit, part: _Share())

    def reply(self, server: CixServer, identifier: lsp.TextDocumentIdentifier) -> Deferred:
        """The first reply about a large file is made in steps, so that it holds up no keystroke."""

        def steps() -> Steps[Encoded]:
            while (texts := self._texts(server, server.snapshot(identifier))) is None:
                yield
            return Encoded(f"[{','.join(texts)}]")

        return Deferred(steps())

    def _texts(self, server: CixServer, snapshot: Snapshot) -> list[str] | None:
        """None if too many chunks are new for one step."""
        unit, document = snapshot.unit, snapshot.document
        uri = server.uris.uri(document.path)
        texts: list[str] = []
        new_chunks = 0
        for part in snapshot.parts():
            share, line = self._shares.of(unit, part), document.line_of(part.chunk)
            new_chunks += share.uri != uri
            if new_chunks > _CHUNKS_A_STEP:
                return None
            # The columns of a chunk that shares its first line depend on the text before it.
            if share.uri != uri or not part.chunk.starts_line:
                share.fill(self._translate(server, part), uri, line)
            elif share.line != line:
                share.move(line)
            if share.text:
                texts.append(share.text)
        others = [] if self._others is None else self._others(snapshot)
        return [_encode(others), *texts] if others else texts


def _encode(entries: list[Json]) -> str:
    return json.dumps(entries, separators=(",", ":"))[1:-1]
