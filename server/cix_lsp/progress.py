"""Work-done progress, for a client that shows it."""

from __future__ import annotations

from typing import Final

from lsprotocol import types as lsp

from cix.source.problems import counted
from cix_lsp.server import CixServer


class Progress:
    """One job over a number of files. The work does not wait for the client to take the token."""

    def __init__(self, server: CixServer, token: lsp.ProgressToken, title: str) -> None:
        self._server: Final = server
        self._bar: Final = server.pygls.work_done_progress
        self._token: Final = token
        self._title: Final = title
        self._is_requested = self._has_begun = self._has_ended = False
        self._percentage = 0

    def begin(self) -> None:
        """Begins at once, with a token that the client has given."""
        self._is_requested = True
        self._begin(None)

    def report(self, done: int, total: int) -> None:
        if self._has_ended or total == 0 or not (self._has_begun or self._server.supports("window.work_done_progress")):
            return
        if not self._is_requested:
            self._is_requested = True
            params = lsp.WorkDoneProgressCreateParams(self._token)
            self._server.pygls.ask(lsp.WINDOW_WORK_DONE_PROGRESS_CREATE, params, self._begin)
        elif self._has_begun and 100 * done // total > self._percentage:
            self._percentage = 100 * done // total
            message = f"{done} of {counted(total, 'file')}"
            self._bar.report(self._token, lsp.WorkDoneProgressReport(message=message, percentage=self._percentage))

    def end(self) -> None:
        if self._has_begun and not self._has_ended:
            self._bar.end(self._token, lsp.WorkDoneProgressEnd())
        self._has_ended = True

    def _begin(self, answer: object) -> None:
        self._has_begun = True
        self._bar.begin(self._token, lsp.WorkDoneProgressBegin(title=self._title, percentage=0))
        if self._has_ended:
            self._bar.end(self._token, lsp.WorkDoneProgressEnd())
