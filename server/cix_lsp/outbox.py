"""The writer that pygls is given, which lets encoded results pass through pygls untouched."""

from __future__ import annotations

from typing import Any, Final

from cix_lsp.encoded import HOLE, Encoded, Pieces, around_hole, fill_hole, record
from cix_lsp.transport import Connection


class Outbox:
    def __init__(self, connection: Connection) -> None:
        self._connection: Final = connection
        self._held: Encoded | None = None

    def unstructure_response(self, response: Any) -> dict[str, object]:
        """The converter's hook for a response. It holds an encoded result back for the `write` that follows."""
        result = response.result
        if isinstance(result, Encoded):
            self._held, result = result, HOLE
        return {"jsonrpc": "2.0", "id": response.id, "result": result}

    def write(self, data: bytes) -> None:
        held, self._held = self._held, None
        if isinstance(held, Pieces):
            self._connection.write_pieces(around_hole(data, held))
        else:
            self._connection.write(data if held is None else fill_hole(data, held))

    def close(self) -> None:
        self._connection.close()

    def notify(self, method: str, params: Encoded) -> None:
        """Sends a notification whose parameters are encoded already, which pygls's `notify` does not take."""
        self._send({"jsonrpc": "2.0", "method": method, "params": params})

    def refuse(self, id: object, error: object) -> None:
        """Replies with a `ResponseError` to a request that pygls was not given."""
        self._send({"jsonrpc": "2.0", "id": id, "error": error})

    def _send(self, message: dict[str, object]) -> None:
        self._connection.write(record(message).text.encode())
