"""From a message to its handler. Every request gets a reply: a malformed one and an untimely one too.

Messages skip pygls's dispatch, whose futures and contexts cost more than most answers.
"""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from typing import Any, Final

from lsprotocol import types as lsp

from cix_lsp.protocol import Pygls
from cix_lsp.replies import Cancelled, InvalidParameters, Replies, RequestError, RequestId, explain

Message = dict[str, Any]

_DECODER: Final = json.JSONDecoder()

logger = logging.getLogger(__name__)


class _Route:
    def __init__(self, method: str, handler: Callable[[Any], object]) -> None:
        _, response_type, parameters_type, _ = lsp.METHOD_TO_TYPES[method]
        self.is_request: Final = response_type is not None
        self.handler: Final = handler
        self.parameters_type: Final[Any] = parameters_type
        # Made on first use, since that takes a millisecond or two.
        self.read_parameters: Callable[[object, Any], Any] | None = None


class Router:
    def __init__(self, pygls: Pygls, replies: Replies) -> None:
        self.is_initialized = False
        self.is_shut_down = False
        self.exit_status: int | None = None
        # For notifications that are handled a run at a time, as plain JSON.
        self.batch_handlers: Final[dict[str, Callable[[list[object]], None]]] = {}
        self._pygls: Final = pygls
        self._replies: Final = replies
        self._routes: Final[dict[str, _Route]] = {}

    def add(self, method: str, handler: Callable[[Any], object]) -> None:
        self._routes[method] = _Route(method, handler)

    def receive(self, bodies: list[bytes]) -> None:
        """Handles messages in order. A request whose cancellation is among them is not begun."""
        messages = [message for body in bodies if (message := self._decode(body)) is not None]
        cancelled = {id for message in messages if (id := _cancelled_id(message)) is not None}
        index = 0
        while index < len(messages) and self.exit_status is None:
            batch = self._batch_at(messages, index)
            try:
                if batch:
                    self.batch_handlers[messages[index]["method"]](batch)
                else:
                    self._handle(messages[index], cancelled)
            except Exception as error:
                self._report(messages[index], error)
            index += len(batch) or 1

    def _decode(self, body: bytes) -> Message | None:
        try:
            message = _parse(body.decode("utf-8", "replace"))
        except (ValueError, RecursionError):
            self._replies.fail(None, RequestError("this message is not JSON", lsp.ErrorCodes.ParseError.value))
            return None
        if isinstance(message, dict) and ((id := message.get("id")) is None or isinstance(id, (int, str))):
            return message
        self._replies.fail(None, _invalid("this message is no request, response or notification"))
        return None

    def _batch_at(self, messages: list[Message], index: int) -> list[object]:
        """The parameters of the run of notifications that starts there, if their method has a batch handler."""
        batch: list[object] = []
        method = messages[index].get("method")
        if isinstance(method, str) and method in self.batch_handlers and self.is_initialized and not self.is_shut_down:
            while index < len(messages) and messages[index].get("method") == method and "id" not in messages[index]:
                batch.append(messages[index].get("params"))
                index += 1
        return batch

    def _handle(self, message: Message, cancelled: set[RequestId]) -> None:
        method = message.get("method")
        if _is_response(message):
            if not self.is_shut_down:
                self._pygls.take_response(message)
        elif message.get("id") in cancelled:
            raise Cancelled
        elif method == "exit":
            self.exit_status = 0 if self.is_shut_down else 1
        elif isinstance(method, str) and method.startswith("$/") and "id" not in message:
            # A server is free to ignore any of these, and we heed only this one.
            if (id := _cancelled_id(message)) is not None:
                self._replies.cancel(id)
        else:
            route = self._route(message)
            result = route.handler(self._parameters(route, message))
            if route.is_request:
                self._replies.answer(message["id"], result)

    def _route(self, message: Message) -> _Route:
        """Raises `RequestError` unless the message is in order."""
        method = message.get("method")
        if not isinstance(method, str):
            raise _invalid("it names no method")
        if "error" in message:
            raise _invalid("it has both a method and an error")
        if "id" in message and message["id"] in self._replies.pending:
            raise _invalid("a request with this id is still being answered")
        if self.is_shut_down:
            raise _invalid("the server has been shut down")
        if method == "initialize" and self.is_initialized:
            raise _invalid("the server is initialised already")
        if method != "initialize" and not self.is_initialized:
            raise RequestError("the server is not initialised yet", lsp.ErrorCodes.ServerNotInitialized.value)
        route = self._routes.get(method)
        if route is not None and route.is_request == ("id" in message):
            return route
        kind = "request" if "id" in message else "notification"
        raise RequestError(f"there is no {kind} {method}", lsp.ErrorCodes.MethodNotFound.value)

    def _parameters(self, route: _Route, message: Message) -> object:
        if route.parameters_type is None:
            return None
        if route.read_parameters is None:
            route.read_parameters = self._pygls.parameter_reader(route.parameters_type)
        try:
            return route.read_parameters(message.get("params"), route.parameters_type)
        except Exception:
            raise InvalidParameters(f"the parameters of {message['method']} are not valid") from None

    def _report(self, message: Message, error: Exception) -> None:
        if "id" in message and not _is_response(message):
            self._replies.fail(message["id"], error)
        else:
            logger.warning("ignoring a message: %s", explain(error).message)


def _parse(text: str) -> object:
    """As `json.loads`, whose searches for spaces around the value take a third of its time."""
    text = text.strip(" \t\r\n")
    value, end = _DECODER.raw_decode(text)
    if end < len(text):
        raise ValueError("more follows the value")
    return value


def _invalid(reason: str) -> RequestError:
    return RequestError(reason, lsp.ErrorCodes.InvalidRequest.value)


def _is_response(message: Message) -> bool:
    return message.get("method") is None and ("result" in message or "error" in message)


def _cancelled_id(message: Message) -> RequestId | None:
    parameters = message.get("params") if message.get("method") == "$/cancelRequest" else None
    id = parameters.get("id") if isinstance(parameters, dict) else None
    return id if isinstance(id, (int, str)) else None
