"""Writing the assembly beside its source, for editors that have no view for it."""

from __future__ import annotations

import os
import zlib
from collections.abc import Generator
from typing import Final

from lsprotocol import types as lsp

from cix.semantics.platform import IRONARC
from cix.source.files import FileError, printable, read_bytes, write_bytes
from cix_lsp.features.commands import emitted
from cix_lsp.positions import Json
from cix_lsp.protocol import RequestError
from cix_lsp.server import CixServer

EMIT_ASSEMBLY: Final = "source.emitAssembly"


def register(server: CixServer) -> None:
    server.add_command("cix.writeAssembly", write_assembly)


def assembly_actions(server: CixServer, uri: str) -> list[Json]:
    """A bare command, which every client can read: lsprotocol's misreads a code action that holds one."""
    if server.client_has_command("cix.showAssembly") or not os.path.isabs(server.uris.path(uri)):
        return []
    return [{"title": "Emit assembly", "command": "cix.writeAssembly", "arguments": [{"uri": uri}]}]


def write_assembly(server: CixServer, argument: Json) -> Generator[None, None, Json]:
    """Some clients only log a command's failure, so a refusal is also shown as a message."""
    try:
        result, _ = yield from emitted(server, argument | {"format": "asm", "position": None})
        path = _write(server, argument, result)
    except (RequestError, FileError) as error:
        server.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Error, printable(str(error))))
        raise
    uri = server.uris.uri(path)
    if server.supports("window.show_document.support"):
        server.window_show_document(lsp.ShowDocumentParams(uri, take_focus=True))
    else:
        server.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Info, f"Wrote {printable(path)}"))
    return {"uri": uri}


def _write(server: CixServer, argument: Json, emitted: Json) -> str:
    source = server.uris.path(argument["uri"])
    if not os.path.isabs(source):
        raise RequestError("save the program to a file first")
    if emitted["text"] is None:
        raise RequestError(f"there is no assembly while the program has errors: {emitted['errors'][0]['message']}")
    ending, comment = (".iasm", "#") if emitted["target"] == IRONARC.name else (".asm", ";")
    path = os.path.splitext(source)[0] + ending
    if os.path.lexists(path) and not _is_as_written(read_bytes(path), comment):
        raise RequestError(f"will not overwrite {os.path.basename(path)}: Cix did not write it, or it has been edited")
    write_bytes(path, _signed(emitted["text"].encode(), comment))
    return path


def _signed(body: bytes, comment: str) -> bytes:
    return (
        f"{comment} Written by Cix, which replaces it unless it is edited ({zlib.crc32(body):08x}).\n".encode() + body
    )


def _is_as_written(content: bytes, comment: str) -> bool:
    content = content.replace(b"\r\n", b"\n")  # Version control may have changed the line endings.
    return content == _signed(content.partition(b"\n")[2], comment)
