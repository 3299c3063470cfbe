"""pygls's protocol, made to answer every request: a malformed one, an untimely one, or one that takes a while."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Generator
from enum import Enum, EnumType
from itertools import groupby
from typing import Any, Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from cix.source.files import FileError

RequestId = int | str

_REQUEST_FAILED: Final = lsp.LSPErrorCodes.RequestFailed.value

logger = logging.getLogger(__name__)


class RequestError(Exception):
    """Fails one request, for a reason that the user can act on."""

    def __init__(self, message: str, code: int = _REQUEST_FAILED) -> None:
        super().__init__(message)
        self.code = code


class InvalidParameters(RequestError):
    def __init__(self, message: str) -> None:
        super().__init__(message, lsp.ErrorCodes.InvalidParams.value)


class ContentModified(RequestError):
    def __init__(self) -> None:
        super().__init__("the file has changed since the request", lsp.LSPErrorCodes.ContentModified.value)


class Encoded:
    """A result that is JSON already, so that its parts can be cached as text."""

    def __init__(self, text: str) -> None:
        self.text: Final = text


class Deferred:
    """A result that takes a while. Its first step runs at once and the rest between messages, until it returns one.

    Edits may arrive at every `yield`, so no snapshot may be kept across one.
    """

    def __init__(self, steps: Generator[None, None, object]) -> None:
        self.steps: Final = steps


class CixProtocol(LanguageServerProtocol):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        for kind in vars(lsp).values():
            if isinstance(kind, EnumType):
                self._converter.register_structure_hook(kind, _member_or_value)
        self.is_initialized = False
        self.exit_status: int | None = None
        self.pending: Final[dict[RequestId, Deferred]] = {}
        # For notifications that are handled a run at a time, as plain JSON.
        self.batch_handlers: Final[dict[str, Callable[[list[object]], None]]] = {}

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def receive(self, bodies: list[bytes]) -> None:
        """Handles messages in order. A request whose cancellation is among them is not begun."""
        messages = [message for body in bodies if (message := self._decode(body)) is not None]
        cancelled = [_cancelled_id(message) for message in messages if message.get("method") == lsp.CANCEL_REQUEST]
        for handler, run in groupby(messages, key=self._batch_handler):
            if handler is None:
                for message in run:
                    self._receive(message, "method" in message and "id" in message and message["id"] in cancelled)
            elif self.is_initialized and not self._shutdown:
                try:
                    handler([message.get("params") for message in run])
                except Exception:
                    logger.exception("a handler failed")

    def resume_pending(self) -> None:
        """Gives each unfinished request one step."""
        for id in list(self.pending):
            self._resume(id, self.pending.pop(id))

    def send_encoded(self, method: str, parameters: str) -> None:
        self._write(f'{{"jsonrpc":"2.0","method":"{method}","params":{parameters}}}')

    def _resume(self, id: RequestId, deferred: Deferred) -> None:
        try:
            next(deferred.steps)
            self.pending[id] = deferred
        except StopIteration as end:
            self._send_response(id, end.value)
        except Exception as error:
            self._send_response(id, error_reply(error))

    def _decode(self, body: bytes) -> dict[str, Any] | None:
        try:
            message = json.loads(body.decode("utf-8", "replace"))
        except (ValueError, RecursionError):
            self._refuse(None, lsp.ErrorCodes.ParseError.value, "this message is not JSON")
            return None
        if isinstance(message, dict) and isinstance(message.get("id"), (int, str, type(None))):
            return message
        self._refuse(None, lsp.ErrorCodes.InvalidRequest.value, "this message is no request, response or notification")
        return None

    def _batch_handler(self, message: dict[str, Any]) -> Callable[[list[object]], None] | None:
        method = message.get("method")
        return self.batch_handlers.get(method) if isinstance(method, str) and "id" not in message else None

    def _receive(self, message: dict[str, Any], is_cancelled: bool) -> None:
        method = message.get("method")
        if self.exit_status is not None:
            return
        if is_cancelled:
            self._reply_cancelled(message["id"])
            return
        if method == lsp.EXIT:
            self.exit_status = 0 if self._shutdown else 1
            return
        if method == lsp.CANCEL_REQUEST and "id" not in message:
            id = _cancelled_id(message)
            if id is not None and self.pending.pop(id, None) is not None:
                self._reply_cancelled(id)
            return
        code, reason = self._objection(message)
        if not reason:
            try:
                structured = self.structure_message({**message, "jsonrpc": self.VERSION})
            except JsonRpcException:
                code, reason = lsp.ErrorCodes.InvalidParams.value, f"the parameters of {method} are not valid"
            else:
                if method == lsp.SHUTDOWN:
                    self._cancel_pending()
                self.handle_message(structured)
                return
        if "id" in message and ("result" not in message and "error" not in message):
            self._refuse(message["id"], code, reason)
        else:
            logger.warning("ignoring a message: %s", reason)

    def _objection(self, message: dict[str, Any]) -> tuple[int, str]:
        method = message.get("method")
        if method is None and ("result" in message or "error" in message):
            return 0, ""
        if not isinstance(method, str):
            return lsp.ErrorCodes.InvalidRequest.value, "it names no method"
        if self._shutdown:
            return lsp.ErrorCodes.InvalidRequest.value, "the server has been shut down"
        if method == lsp.INITIALIZE and self.is_initialized:
            return lsp.ErrorCodes.InvalidRequest.value, "the server is initialised already"
        if method != lsp.INITIALIZE and not self.is_initialized:
            return lsp.ErrorCodes.ServerNotInitialized.value, "the server is not initialised yet"
        if method not in self.fm.features and method not in self.fm.builtin_features:
            return lsp.ErrorCodes.MethodNotFound.value, f"there is no method {method}"
        is_request = self.get_result_type(method) is not None
        if method in lsp.METHOD_TO_TYPES and is_request != ("id" in message):
            return lsp.ErrorCodes.MethodNotFound.value, f"{method} is a {'request' if is_request else 'notification'}"
        return 0, ""

    def _cancel_pending(self) -> None:
        """Every request is owed a reply, and the client may end the process as soon as `shutdown` has one."""
        for id in self.pending:
            self._reply_cancelled(id)
        self.pending.clear()

    def _reply_cancelled(self, id: RequestId) -> None:
        self._refuse(id, lsp.LSPErrorCodes.RequestCancelled.value, "the request was cancelled")

    def _refuse(self, id: RequestId | None, code: int, message: str) -> None:
        self._write(json.dumps({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}}))

    def _send_response(self, msg_id: RequestId, result: Any = None, error: lsp.ResponseError | None = None) -> None:
        """Unlike pygls's own, this leaves plain data to the JSON encoder, which is many times faster."""
        error = result if isinstance(result, lsp.ResponseError) else error
        if error is not None:
            self._refuse(msg_id, error.code, error.message)
        elif isinstance(result, Deferred):
            self._resume(msg_id, result)
        else:
            self._send_result(msg_id, result)

    def _send_result(self, id: RequestId, result: object) -> None:
        try:
            text = result.text if isinstance(result, Encoded) else json.dumps(result, default=self._serialize_message)
        except Exception as error:
            self._send_response(id, error_reply(error))
        else:
            self._write(f'{{"jsonrpc":"2.0","id":{json.dumps(id)},"result":{text}}}')

    def _write(self, text: str) -> None:
        assert self.writer is not None
        self.writer.write(text.encode("utf-8", "replace"))


def error_reply(error: Exception) -> lsp.ResponseError:
    """What to tell the client about an exception in a handler. One that is our own fault is logged."""
    if isinstance(error, RequestError):
        return lsp.ResponseError(error.code, str(error))
    if isinstance(error, FileError):
        return lsp.ResponseError(_REQUEST_FAILED, str(error))
    logger.error("a handler failed", exc_info=error)
    return lsp.ResponseError(lsp.ErrorCodes.InternalError.value, f"internal error: {error!r}")


def _member_or_value(value: object, enumeration: type[Enum]) -> object:
    """The protocol lets a newer client send values that we do not know, and asks us not to fail on them."""
    try:
        return enumeration(value)
    except ValueError:
        return value


def _cancelled_id(message: dict[str, Any]) -> RequestId | None:
    parameters = message.get("params")
    id = parameters.get("id") if isinstance(parameters, dict) else None
    return id if isinstance(id, (int, str)) else None
