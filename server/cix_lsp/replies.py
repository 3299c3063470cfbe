"""What a handler may give or raise, and how each becomes a reply."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from typing import Final

from lsprotocol import types as lsp

from cix.driver.errors import UsageError
from cix.source.files import FileError
from cix.source.steps import Steps
from cix_lsp.transport import Connection

RequestId = int | str

_REQUEST_FAILED: Final[int] = lsp.LSPErrorCodes.RequestFailed.value

logger = logging.getLogger(__name__)


class RequestError(Exception):
    """Fails one request, for a reason that the user can act on."""

    def __init__(self, message: str, code: int = _REQUEST_FAILED) -> None:
        super().__init__(message)
        self.message: Final = message
        self.code: Final = code


class InvalidParameters(RequestError):
    def __init__(self, message: str) -> None:
        super().__init__(message, lsp.ErrorCodes.InvalidParams.value)


class ContentModified(RequestError):
    def __init__(self) -> None:
        super().__init__("the file has changed since the request", lsp.LSPErrorCodes.ContentModified.value)


class Cancelled(RequestError):
    def __init__(self) -> None:
        super().__init__("the request was cancelled", lsp.LSPErrorCodes.RequestCancelled.value)


class Encoded:
    """A result that is JSON already, so that its parts can be cached as text."""

    def __init__(self, text: str) -> None:
        self.text: Final = text


class Deferred:
    """A result that takes a while. Its first step runs at once and the rest between messages, until it returns one.

    Edits may arrive at every `yield`, so no snapshot may be kept across one.
    """

    def __init__(self, steps: Steps[object]) -> None:
        self.steps: Final = steps


class Replies:
    """Unlike pygls, this leaves plain data to the JSON encoder, which is many times faster; `plain` gets the rest."""

    def __init__(self, connection: Connection, plain: Callable[[object], object]) -> None:
        self.pending: Final[dict[RequestId | None, Deferred]] = {}
        self.encode: Final[Callable[[object], str]] = json.JSONEncoder(default=plain, check_circular=False).encode
        self._connection: Final = connection

    def answer(self, id: RequestId | None, result: object) -> None:
        if isinstance(result, Deferred):
            self._resume(id, result)
            return
        try:
            text = result.text if isinstance(result, Encoded) else self.encode(result)
        except Exception as error:
            self.fail(id, error)
        else:
            self._write(f'{{"jsonrpc":"2.0","id":{id if type(id) is int else self.encode(id)},"result":{text}}}')

    def fail(self, id: RequestId | None, error: Exception) -> None:
        refusal = explain(error)
        details = {"code": refusal.code, "message": refusal.message}
        self._write(self.encode({"jsonrpc": "2.0", "id": id, "error": details}))

    def cancel(self, id: RequestId | None) -> None:
        """Unless it has been answered."""
        if self.pending.pop(id, None) is not None:
            self.fail(id, Cancelled())

    def notify(self, method: str, encoded_parameters: str) -> None:
        self._write(f'{{"jsonrpc":"2.0","method":"{method}","params":{encoded_parameters}}}')

    def resume_pending(self) -> None:
        """Gives each unfinished request one step."""
        for id in list(self.pending):
            self._resume(id, self.pending.pop(id))

    def _resume(self, id: RequestId | None, deferred: Deferred) -> None:
        try:
            deferred.steps.send(None)
            self.pending[id] = deferred
        except StopIteration as end:
            self.answer(id, end.value)
        except Exception as error:
            self.fail(id, error)

    def _write(self, text: str) -> None:
        self._connection.write(text.encode("utf-8", "replace"))


def explain(error: Exception) -> RequestError:
    """What to tell the client about an exception in a handler. One that is our own fault is logged."""
    if isinstance(error, RequestError):
        return error
    if isinstance(error, UsageError):
        return InvalidParameters(str(error))
    if isinstance(error, FileError):
        return RequestError(str(error))
    logger.error("a handler failed", exc_info=error)
    return RequestError(f"internal error: {error!r}", lsp.ErrorCodes.InternalError.value)
