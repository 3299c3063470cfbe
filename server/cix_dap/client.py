"""The editor at the other end: what it can do, and the messages that go to it."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Final

from cix.source.files import printable
from cix_dap.messages import Arguments, Json, Request
from cix_lsp.transport import Connection


class Client:
    def __init__(self, connection: Connection) -> None:
        self.connection: Final = connection
        # The arguments of `initialize`, once it has come.
        self.capabilities: Arguments | None = None
        self._seq = 0
        # Events that a request causes wait here for its response. None between requests.
        self._held: list[Json] | None = None
        self._failure_handlers: Final[dict[int, Callable[[str], None]]] = {}

    @property
    def name(self) -> object:
        return None if self.capabilities is None else self.capabilities.fields.get("clientID")

    def supports(self, capability: str) -> bool:
        return self.capabilities is not None and self.capabilities.fields.get(capability) is True

    def hold_events(self) -> None:
        self._held = []

    def release_events(self) -> None:
        held, self._held = self._held or [], None
        for message in held:
            self._send(message)

    def respond(self, request: Request, body: Json | None = None) -> None:
        self._respond(request, {"success": True} | ({} if body is None else {"body": body}))

    def refuse(self, request: Request, reason: str, shows_user: bool = False) -> None:
        reason = printable(reason)
        # A reason may hold braces, which in the format itself would name variables.
        error = {"id": 1, "format": "{reason}", "variables": {"reason": reason}, "showUser": True}
        self._respond(request, {"success": False, "message": reason, "body": {"error": error} if shows_user else {}})

    def event(self, name: str, body: Json | None = None) -> None:
        message = {"type": "event", "event": name} | ({} if body is None else {"body": body})
        if self._held is None:
            self._send(message)
        else:
            self._held.append(message)

    def output(self, text: str, category: str = "console", place: Json | None = None) -> None:
        self.event("output", {"category": category, "output": printable(text), **(place or {})})

    def request(self, command: str, arguments: Json, on_failure: Callable[[str], None]) -> None:
        self._send({"type": "request", "command": command, "arguments": arguments})
        self._failure_handlers[self._seq] = on_failure

    def receive_response(self, response: Json) -> None:
        seq = response.get("request_seq")
        on_failure = self._failure_handlers.pop(seq, None) if isinstance(seq, int) else None
        if on_failure is not None and not response.get("success"):
            on_failure(str(response.get("message") or "the editor gave no reason"))

    def _respond(self, request: Request, outcome: Json) -> None:
        self._send({"type": "response", "request_seq": request.seq, "command": request.command, **outcome})

    def _send(self, message: Json) -> None:
        self._seq += 1
        self.connection.write(json.dumps({"seq": self._seq, **message}, separators=(",", ":")).encode())
