"""Hands the messages that have arrived to pygls.

Seeing them all at once, it joins a burst of edits into one message and begins no request that is cancelled already.
It also refuses the malformed and the untimely requests, to which pygls would send no reply.
"""

from __future__ import annotations

import json
import logging
from typing import Any, Final

from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInternalError,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcMethodNotFound,
    JsonRpcParseError,
    JsonRpcRequestCancelled,
    JsonRpcServerNotInitialized,
)

from cix.source.limits import refuse_deep_json
from cix_lsp.conversion import describe_mistakes
from cix_lsp.outbox import Outbox
from cix_lsp.protocol import Pygls, is_request

Message = dict[str, Any]

_DECODER: Final = json.JSONDecoder()

logger = logging.getLogger(__name__)


class Inbox:
    def __init__(self, pygls: Pygls, outbox: Outbox) -> None:
        self.is_initialized = False
        self.is_shut_down = False
        self._protocol: Final = pygls.protocol
        self._pending: Final = pygls.executor.pending
        self._outbox: Final = outbox
        # The `didChange` that the next one may join.
        self._burst: Any = None

    def receive(self, bodies: list[bytes]) -> None:
        """Has pygls handle the messages in order. At `exit`, pygls raises `SystemExit`."""
        messages = [message for body in bodies if (message := self._decode(body)) is not None]
        cancelled = {id for message in messages if (id := _cancelled_id(message)) is not None}
        for message in messages:
            try:
                if _is_response(message):
                    self._take_response(message)
                else:
                    self._take_call(message, cancelled)
            except JsonRpcException as refusal:
                self._refuse(message, refusal)
            except Exception as fault:
                logger.exception("cannot handle a message")
                self._refuse(message, JsonRpcInternalError(repr(fault)))
        self._end_burst()

    def _refuse(self, message: Message, error: JsonRpcException) -> None:
        if "id" in message and not _is_response(message):
            self._outbox.refuse(message["id"], error.to_response_error())
        else:
            logger.warning("ignoring a message: %s", error)

    def _decode(self, body: bytes) -> Message | None:
        try:
            message = _parse(body.decode("utf-8", "replace"))
        except (ValueError, RecursionError):
            self._outbox.refuse(None, JsonRpcParseError("this message is not JSON").to_response_error())
            return None
        if isinstance(message, dict) and ((id := message.get("id")) is None or isinstance(id, (int, str))):
            return message
        error = JsonRpcInvalidRequest("this message is no request, response or notification")
        self._outbox.refuse(None, error.to_response_error())
        return None

    def _take_response(self, message: Message) -> None:
        # pygls keeps the client's requests and ours in one table.
        if message.get("id") is None or message["id"] in self._pending:
            raise JsonRpcInvalidRequest("it is a response to no request of ours")
        message.pop("method", None)
        self._end_burst()
        self._protocol.handle_message(self._structure(message, "a response"))

    def _take_call(self, message: Message, cancelled: set[object]) -> None:
        """Takes a request or a notification."""
        method = message.get("method")
        if not isinstance(method, str):
            raise JsonRpcInvalidRequest("it names no method")
        if method != "exit":
            self._check(message, method, cancelled)
        if method in ("shutdown", "exit") or "params" not in message:
            message["params"] = None  # Clients differ in how they write that there are none.
        call = self._structure(message, method)
        if method != "textDocument/didChange":
            self._end_burst()
            self._protocol.handle_message(call)
        elif self._burst is None or not self._burst.params.extend(call.params):
            self._end_burst()
            self._burst = call

    def _check(self, message: Message, method: str, cancelled: set[object]) -> None:
        """Raises `JsonRpcException` unless the call is in order."""
        has_id = "id" in message
        if "error" in message:
            raise JsonRpcInvalidRequest("it has both a method and an error")
        if has_id and message["id"] in self._pending:
            raise JsonRpcInvalidRequest("a request with this id is still being answered")
        if has_id and message["id"] in cancelled:
            raise JsonRpcRequestCancelled
        if self.is_shut_down:
            raise JsonRpcInvalidRequest("the server has been shut down")
        if method == "initialize" and self.is_initialized:
            raise JsonRpcInvalidRequest("the server is initialised already")
        if method != "initialize" and not self.is_initialized:
            raise JsonRpcServerNotInitialized("the server is not initialised yet")
        if is_request(method) == (not has_id):
            raise JsonRpcMethodNotFound(f"there is no {'request' if has_id else 'notification'} {method}")

    def _structure(self, message: Message, what: str) -> Any:
        message["jsonrpc"] = "2.0"
        try:
            return self._protocol.structure_message(message)
        except JsonRpcException as error:
            raise JsonRpcInvalidParams(f"in {what}, {describe_mistakes(error.__cause__ or error)}") from None

    def _end_burst(self) -> None:
        burst, self._burst = self._burst, None
        if burst is not None:
            self._protocol.handle_message(burst)


def _parse(text: str) -> object:
    """Decodes JSON as `json.loads` does, but without its searches for spaces, which take a third of its time."""
    text = text.strip(" \t\r\n")
    refuse_deep_json(text)
    value, end = _DECODER.raw_decode(text)
    if end < len(text):
        raise ValueError("more follows the value")
    return value


def _is_response(message: Message) -> bool:
    return message.get("method") is None and ("result" in message or "error" in message)


def _cancelled_id(message: Message) -> object:
    parameters = message.get("params") if message.get("method") == "$/cancelRequest" else None
    id = parameters.get("id") if isinstance(parameters, dict) else None
    return id if isinstance(id, (int, str)) else None
