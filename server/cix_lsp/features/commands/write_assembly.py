"""`cix.writeAssembly`: the assembly in a file beside its source, for editors that have no view for it."""

from __future__ import annotations

import os
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Input
from cix.driver.stages import Request, emit_in_steps
from cix.semantics.platform import IRONARC, Platform
from cix.source.errors import InputError
from cix.source.files import FileError, printable, read_bytes, write_bytes
from cix.source.signatures import is_as_written, signed
from cix.source.steps import Steps
from cix_lsp.errors import RequestFailed
from cix_lsp.features.commands.arguments import path_in, settings_in
from cix_lsp.features.commands.building import build_errors, build_in_slices
from cix_lsp.freshness import from_current_files
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

EMIT_ASSEMBLY: Final = "source.emitAssembly"


def assembly_actions(server: CixServer, params: lsp.CodeActionParams) -> list[Json]:
    """Offers "Emit assembly" to a client that asks for its kind, or that has no view for it.

    It writes a file, so a request that the user did not make, for a light bulb or on saving, never gets it.
    """
    uri, context = params.text_document.uri, params.context
    if context.trigger_kind == lsp.CodeActionTriggerKind.Automatic or not os.path.isabs(server.uris.path(uri)):
        return []
    command: Json = {"title": "Emit assembly", "command": "cix.writeAssembly", "arguments": [{"uri": uri}]}
    if context.only:
        # Such a client drops what has no kind.
        return [{"title": command["title"], "kind": EMIT_ASSEMBLY, "command": command}]
    # Every client can read a bare command: lsprotocol's misreads a code action that holds one.
    return [] if server.client_has_command("cix.showAssembly") else [command]


def write_beside_source(server: CixServer, argument: Json) -> Steps[Json]:
    """Writes the program's assembly beside its source, and shows the file.

    Some clients only log a command's failure, so a refusal is also shown as a message.
    """
    try:
        path = yield from _write(server, argument)
    except (RequestFailed, FileError, UsageError) as error:
        server.pygls.tell(lsp.MessageType.Error, str(error))
        raise
    uri = server.uris.uri(path)
    if server.supports("window.show_document.support"):
        server.pygls.ask(lsp.WINDOW_SHOW_DOCUMENT, lsp.ShowDocumentParams(uri, take_focus=True))
    else:
        server.pygls.tell(lsp.MessageType.Info, f"Wrote {path}")
    return {"uri": uri}


def _write(server: CixServer, argument: Json) -> Steps[str]:
    source = path_in(server, argument)
    if not os.path.isabs(source):
        raise RequestFailed("save the program to a file first")
    try:
        build = partial(build_in_slices, server, source, settings_in(argument), _assembly)
        platform, text = yield from from_current_files(server, [], build)
    except (BuildError, InputError) as error:
        first = build_errors(server, source, error)[0]["message"]
        raise RequestFailed(f"there is no assembly while the program has errors: {first}") from None
    ending, comment = (".iasm", "#") if platform is IRONARC else (".asm", ";")
    path = os.path.splitext(source)[0] + ending
    if os.path.lexists(path) and not is_as_written(read_bytes(path), comment):
        raise RequestFailed(f"will not overwrite {os.path.basename(path)}: Cix did not write it, or it has been edited")
    write_bytes(path, signed(printable(text).encode(), comment))
    return path


def _assembly(input: Input) -> Steps[tuple[Platform, str]]:
    output = yield from emit_in_steps(Request("asm", input, short_steps=True))
    return input.platform, output.text
