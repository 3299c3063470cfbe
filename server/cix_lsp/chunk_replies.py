"""Replies that list things all through a file. Each chunk's share is kept as JSON text, so a keystroke redoes one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import Snapshot
from cix.source.steps import Steps
from cix.workspace.parts import Part
from cix_lsp.encoded import Encoded, Template, encode_in_steps, joined, run, with_holes
from cix_lsp.pacing import on_newest_snapshot
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

_LINE_KEYS: Final = frozenset(["line", "startLine", "endLine"])


class _Share:
    """One chunk's entries, with their line numbers left open so that the chunk can move."""

    def __init__(self, entries: list[Json], uri: str, line: int) -> None:
        lines: list[int] = []
        self._template: Final = Template(with_holes(entries, _LINE_KEYS, lines))
        self._lines_in_chunk: Final = [each - line for each in lines]
        # How the client spelled the file when the entries were made.
        self.uri: Final = uri
        self._line = line
        self._encoded = self._template.fill(lines)

    def at(self, line: int) -> Encoded:
        """The entries, for a chunk that now starts on this line."""
        if line != self._line:
            self._line, self._encoded = line, self._template.fill([line + each for each in self._lines_in_chunk])
        return self._encoded


class _Slot:
    def __init__(self) -> None:
        self.share: _Share | None = None


class ChunkReplies:
    """Answers one kind of request from the chunks' shares.

    `translate` may use what `Derived` allows. All the line numbers that it gives must lie in the chunk.
    `others` gives the entries that span chunks, which are not kept.
    """

    def __init__(
        self, translate: Callable[[CixServer, Part], list[Json]], others: Callable[[Snapshot], list[Json]] | None = None
    ) -> None:
        self._translate: Final = translate
        self._others: Final = others
        self._slots: Final[Derived[_Slot]] = Derived(lambda unit, part: _Slot())

    def reply(self, server: CixServer, identifier: lsp.TextDocumentIdentifier) -> Steps[Encoded]:
        """Lists the file's entries, yielding after each chunk whose share has to be made."""
        return on_newest_snapshot(server, identifier, partial(self._gather, server))

    def _gather(self, server: CixServer, snapshot: Snapshot) -> Steps[Encoded]:
        unit, document = snapshot.unit, snapshot.document
        uri = server.uris.uri(document.path)
        shares = [] if self._others is None else [run(self._others(snapshot))]
        for part in snapshot.parts():
            slot, line = self._slots.of(unit, part), document.line_of(part.chunk)
            share = slot.share
            # The columns of a chunk that shares its first line depend on the text before it.
            if share is None or share.uri != uri or not part.chunk.starts_line:
                share = slot.share = _Share(self._translate(server, part), uri, line)
                yield
            shares.append(share.at(line))
        return (yield from encode_in_steps([joined(shares[at : at + 100]) for at in range(0, len(shares), 100)]))
