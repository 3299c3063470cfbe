"""The pygls server: it dispatches, runs the life cycle, replies, reports errors and carries requests to the client.

Everything here goes through pygls's public hooks; `tests/server/test_pygls.py` holds that.
"""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Final

from lsprotocol import types as lsp
from pygls.exceptions import FeatureRequestError, JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import JsonRPCResponseMessage

from cix import __version__
from cix.source.files import printable
from cix_lsp.conversion import make_converter
from cix_lsp.executor import QueueExecutor
from cix_lsp.outbox import Outbox
from cix_lsp.work_queue import WorkQueue

_REPLACED_BUILT_INS: Final = [
    # These fill pygls's document store, which copies a whole file on every edit, and splits lines wrongly.
    lsp.TEXT_DOCUMENT_DID_OPEN,
    lsp.TEXT_DOCUMENT_DID_CHANGE,
    lsp.TEXT_DOCUMENT_DID_CLOSE,
    # This passes no cancellation on to a long command, and keeps each one's result until the server ends.
    lsp.WORKSPACE_EXECUTE_COMMAND,
]

logger = logging.getLogger(__name__)
# It logs a traceback even for a request that was rightly refused. Each failure also reaches `report_server_error`.
logging.getLogger("pygls.protocol.json_rpc").disabled = True


class Pygls(LanguageServer):
    def __init__(self, outbox: Outbox, queue: WorkQueue) -> None:
        converter = make_converter()
        converter.register_unstructure_hook(JsonRPCResponseMessage, outbox.unstructure_response)
        super().__init__("cix-lsp", __version__, converter_factory=lambda: converter)
        self.executor: Final = QueueExecutor(queue, lambda: self.protocol.msg_id)
        self.protocol.set_writer(outbox, include_headers=False)
        for method in _REPLACED_BUILT_INS:
            del self.protocol.fm.builtin_features[method]

    @property
    def thread_pool(self) -> QueueExecutor:  # type: ignore[override]
        """Where pygls runs the handlers that are marked with `thread`."""
        return self.executor

    def report_server_error(self, error: Exception, source: object) -> None:
        """Logs a fault of ours with its traceback. pygls calls this while it handles the original exception."""
        original = sys.exception() or error
        if not isinstance(original, JsonRpcException):
            logger.error("a handler failed", exc_info=original)
        elif source is not FeatureRequestError:
            logger.warning("ignoring a message: %s", original)

    def ask(self, method: str, params: object = None, receive: Callable[[Any], None] | None = None) -> None:
        """Sends a request. A client may refuse any, and then `receive` is not called."""

        def on_reply(reply: Future[Any]) -> None:
            if reply.cancelled():  # By `shutdown`.
                return
            if reply.exception() is not None:
                logger.warning("the client has refused %s: %s", method, reply.exception())
            elif receive is not None:
                receive(reply.result())

        self.protocol.send_request(method, params).add_done_callback(on_reply)

    def tell(self, kind: lsp.MessageType, text: str) -> None:
        """Shows the user a message, which may quote a file's name or text."""
        self.window_show_message(lsp.ShowMessageParams(kind, printable(text)))


def is_request(method: str) -> bool | None:
    """Whether the protocol has the method as a request or as a notification. None if it has no such method."""
    types = lsp.METHOD_TO_TYPES.get(method)
    return None if types is None else types[1] is not None
