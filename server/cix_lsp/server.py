"""The server's state, and what handlers need to translate a request."""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator
from typing import Any, Final

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from cix import __version__
from cix.ide.snapshot import Cursor, Snapshot
from cix.source.diagnostics import TextEdit
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX, language_of
from cix.source.locations import Location
from cix.workspace.assembly import AssemblyFile
from cix.workspace.inputs import Inputs
from cix.workspace.workspace import Workspace
from cix_lsp.folders import Folders
from cix_lsp.positions import Json, Positions
from cix_lsp.protocol import CixProtocol, Deferred, InvalidParameters, error_reply
from cix_lsp.transport import Outbox
from cix_lsp.uris import Uris

Handler = Callable[["CixServer", Any], object]

_SYNCHRONISATION: Final = "textDocument/did"

logger = logging.getLogger(__name__)


class CixServer(LanguageServer):
    """pygls's own `workspace` stays empty: it copies a whole file on every edit, and splits lines wrongly."""

    protocol: CixProtocol

    def __init__(self, outbox: Outbox) -> None:
        super().__init__("cix-lsp", __version__, lsp.TextDocumentSyncKind.Incremental, protocol_cls=CixProtocol)
        self.protocol.set_writer(outbox, include_headers=False)
        self.outbox: Final = outbox
        self.core: Final = Workspace()
        self.inputs: Final = Inputs(self.core)
        self.uris: Final = Uris()
        self.folders: Final = Folders(self.core)
        self.positions = Positions(self.core.files)
        # The version of each open document, by path, the one edited last at the end.
        self.versions: Final[dict[str, int]] = {}
        # The language of each open document.
        self.languages: Final[dict[str, str]] = {}
        # The editor's settings under `cix`, as it sent them.
        self.preferences: Json = {}
        # Set by whatever may change a diagnostic.
        self.has_changed = False
        # Called each time that the diagnostics have caught up with the changes.
        self.after_checking: Final[list[Callable[[], None]]] = []
        # The server ends when this process does.
        self.editor_process: int | None = None
        self._assembly_handlers: Final[dict[str, Handler]] = {}
        self.handle(lsp.WORKSPACE_EXECUTE_COMMAND, _execute_command)

    def handle(self, method: str, handler: Handler, options: object = None) -> None:
        """Registers a handler. If it fails, that request fails and nothing else.

        It is asked about Cix documents only: about any other, the answer is null, unless `handle_assembly` gives one.
        """

        def guarded(server: CixServer, parameters: object) -> object:
            try:
                chosen = self._handler_for(method, parameters, handler)
                return None if chosen is None else chosen(server, parameters)
            except Exception as error:
                return error_reply(error)

        if method not in (lsp.INITIALIZE, lsp.SHUTDOWN):
            self.protocol.fm.builtin_features.pop(method, None)
        self.feature(method, options)(guarded)

    def handle_assembly(self, method: str, handler: Handler) -> None:
        """Answers about assembly files, for a method that has a handler for Cix."""
        self._assembly_handlers[method] = handler

    def add_command(self, name: str, handler: Callable[[CixServer, Json], object]) -> None:
        """Every command takes one argument, an object. One that takes a while is a generator, as for `Deferred`."""
        self.protocol.fm.commands[name] = handler

    def supports(self, capability: str, default: Any = False) -> Any:
        """One of the client's capabilities, such as `text_document.hover.content_format`."""
        value: Any = self.protocol.client_capabilities
        for name in capability.split("."):
            value = getattr(value, name, None)
        return default if value is None else value

    def client_has_command(self, name: str) -> bool:
        """Whether a plugin of ours has announced it."""
        experimental = self.supports("experimental")
        commands = experimental.get("commands") if isinstance(experimental, dict) else None
        return isinstance(commands, list) and name in commands

    def language(self, path: str) -> str:
        return self.languages.get(path) or language_of(path)

    def source_paths(self) -> list[str]:
        """The Cix files that are open or in a workspace folder."""
        return sorted(self.core.files.open_paths.union(self.folders.files))

    def assembly(self, path: str) -> AssemblyFile:
        return AssemblyFile(self.core, path, self.language(path))

    def snapshot(self, document: lsp.TextDocumentIdentifier) -> Snapshot:
        return Snapshot(self.core, self.uris.path(document.uri))

    def cursor(self, snapshot: Snapshot, position: lsp.Position) -> Cursor:
        return snapshot.cursor(*self.positions.from_client(snapshot.document.path, position))

    def location(self, location: Location) -> Json:
        return {"uri": self.uris.uri(location.path), "range": self.positions.range(location)}

    def workspace_edit(self, edits: list[TextEdit]) -> Json:
        """With the documents' versions, if the client can refuse an edit that has become stale."""
        by_path: dict[str, list[Json]] = {}
        for edit in edits:
            by_path.setdefault(edit.location.path, []).append(self.positions.edit(edit))
        if not self.supports("workspace.workspace_edit.document_changes"):
            return {"changes": {self.uris.uri(path): changes for path, changes in by_path.items()}}
        return {
            "documentChanges": [
                {"textDocument": {"uri": self.uris.uri(path), "version": self.versions.get(path)}, "edits": changes}
                for path, changes in by_path.items()
            ]
        }

    def report_server_error(self, error: Exception, source: object) -> None:
        logger.error("%r", error)

    def _handler_for(self, method: str, parameters: object, for_cix: Handler) -> Handler | None:
        document = getattr(parameters, "text_document", None)
        if document is None or method.startswith(_SYNCHRONISATION):
            return for_cix
        language = self.language(self.uris.path(document.uri))
        if language in ASSEMBLY_LANGUAGES:
            return self._assembly_handlers.get(method)
        return for_cix if language == CIX else None


def _execute_command(server: CixServer, params: lsp.ExecuteCommandParams) -> object:
    handler = server.protocol.fm.commands.get(params.command)
    if handler is None:
        raise InvalidParameters(f"there is no command {params.command}")
    if not params.arguments or len(params.arguments) != 1 or not isinstance(params.arguments[0], dict):
        raise InvalidParameters(f"{params.command} takes one argument, an object")
    result = handler(server, params.arguments[0])
    return Deferred(result) if isinstance(result, Generator) else result
