"""What pygls does for us: it checks parameters, lists our capabilities, and carries our requests to the client."""

from __future__ import annotations

import logging
from collections.abc import Callable
from concurrent.futures import Future
from enum import Enum, EnumType
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from cix import __version__
from cix.source.files import printable
from cix_lsp.transport import Connection

logger = logging.getLogger(__name__)
# It logs a traceback for a client's malformed response. It also hands each failure to us, and we log one line.
logging.getLogger("pygls.protocol.json_rpc").disabled = True


class Pygls(LanguageServer):
    """Its own `workspace` stays empty: that copies a whole file on every edit, and splits lines wrongly."""

    def __init__(self, connection: Connection) -> None:
        super().__init__("cix-lsp", __version__, lsp.TextDocumentSyncKind.Incremental)
        self.protocol.set_writer(connection, include_headers=False)
        for kind in vars(lsp).values():
            if isinstance(kind, EnumType):
                self.protocol._converter.register_structure_hook(kind, _member_or_value)

    def initialize(self, params: lsp.InitializeParams) -> lsp.InitializeResult:
        """pygls has this as a generator, which would pause for a handler of ours if it knew of one."""
        try:
            next(self.protocol.lsp_initialize(params))
        except StopIteration as end:
            result: lsp.InitializeResult = end.value
        return result

    def announce(self, method: str, options: object) -> None:
        """Adds a method to the server's capabilities. Its messages go to the router, and never come here."""
        self.feature(method, options)(lambda params: None)

    def announce_command(self, name: str) -> None:
        self.command(name)(lambda: None)

    def parameter_reader(self, kind: type[Any]) -> Callable[[object, type[Any]], Any]:
        """A function of JSON and this type, which raises if the one does not fit the other."""
        return self.protocol._converter.get_structure_hook(kind)

    def plain(self, value: object) -> object:
        """The JSON data for one of lsprotocol's objects."""
        return self.protocol._serialize_message(value)

    def ask(self, method: str, params: object = None, receive: Callable[[Any], None] | None = None) -> None:
        """Sends a request. A client may refuse any, and then `receive` is not called."""

        def on_reply(reply: Future[Any]) -> None:
            if reply.exception() is not None:
                logger.warning("the client has refused %s: %s", method, reply.exception())
            elif receive is not None:
                receive(reply.result())

        self.protocol.send_request(method, params).add_done_callback(on_reply)

    def tell(self, kind: lsp.MessageType, text: str) -> None:
        """Shows the user a message, which may quote a file's name or text."""
        self.window_show_message(lsp.ShowMessageParams(kind, printable(text)))

    def take_response(self, message: dict[str, Any]) -> None:
        try:
            self.protocol.handle_message(self.protocol.structure_message({**message, "jsonrpc": self.protocol.VERSION}))
        except JsonRpcException:
            logger.warning("ignoring a response that is malformed")

    def report_server_error(self, error: Exception, source: object) -> None:
        logger.error("%r", error)


def _member_or_value(value: object, enumeration: type[Enum]) -> object:
    """The protocol lets a newer client send values that we do not know, and asks us not to fail on them."""
    try:
        return enumeration(value)
    except ValueError:
        return value
