"""The server's state, and what handlers need to translate a request."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from lsprotocol import types as lsp

from cix.driver.assembly import AssemblyFile
from cix.driver.dialects import is_foreign
from cix.driver.inputs import Inputs
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.source.diagnostics import TextEdit
from cix.source.freeing import free_in_steps
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX, OTHER, SPU_ASSEMBLY, language_of
from cix.source.lines import split_lines
from cix.source.locations import Location
from cix.workspace.folders import Folders
from cix.workspace.settings import SETTINGS_FILE
from cix.workspace.workspace import Workspace
from cix_lsp.errors import RequestFailed
from cix_lsp.inbox import Inbox
from cix_lsp.outbox import Outbox
from cix_lsp.positions import Json, Positions
from cix_lsp.preferences import Preferences
from cix_lsp.protocol import Pygls, is_request
from cix_lsp.transport import Connection
from cix_lsp.uris import Uris
from cix_lsp.work_queue import Priority, WorkQueue

Handler = Callable[["CixServer", Any], object]

_SYNCHRONISATION: Final = "textDocument/did"


class CixServer:
    def __init__(self, connection: Connection, queue: WorkQueue | None = None) -> None:
        self.connection: Final = connection
        self.queue: Final = queue or WorkQueue()
        self.outbox: Final = Outbox(connection)
        self.pygls: Final = Pygls(self.outbox, self.queue)
        self.inbox: Final = Inbox(self.pygls, self.outbox)
        self.workspace: Final = Workspace(discard=self.discard)
        # The one document store.
        self.files: Final = self.workspace.files
        self.inputs: Final = Inputs(self.workspace)
        self.uris: Final = Uris()
        self.folders: Final = Folders(self.workspace, self.warn)
        self.positions = Positions(self.files)
        self.preferences: Final = Preferences()
        # What is wrong with the editor's settings, as the user was last told.
        self.preference_mistakes: list[str] = []
        # How often the editor has been asked for its settings. Only the last answer counts.
        self.settings_requests = 0
        # Set by whatever may change a diagnostic.
        self.has_changed = False
        # Called each time that the diagnostics have caught up with the changes.
        self.after_checking: Final[list[Callable[[], None]]] = []
        # The server ends when this process does.
        self.editor_process: int | None = None
        self._assembly_handlers: Final[dict[str, Handler]] = {}
        self._settings_file_handlers: Final[dict[str, Handler]] = {}
        self._capabilities: Final[dict[str, Any]] = {}

    def handle(self, method: str, handler: Handler, options: object = None) -> None:
        """Registers a feature with pygls. A request's handler runs on the work queue, and may give `Steps`.

        It is asked about Cix documents only: about any other, the answer is null, unless a handler below gives one.
        """
        feature = self.pygls.feature(method, options)(partial(self._by_language, method, handler))
        if is_request(method):
            self.pygls.thread()(feature)

    def handle_command(self, name: str, handler: Handler) -> None:
        """Registers a command with pygls. Its handler takes the one argument, and may give `Steps`."""
        self.pygls.command(name)(partial(handler, self))

    def handle_assembly(self, method: str, handler: Handler) -> None:
        """Registers the handler for assembly files, of a method that has one for Cix."""
        self._assembly_handlers[method] = handler

    def handle_settings_file(self, method: str, handler: Handler) -> None:
        """Registers the handler for `cix.toml`, of a method that has one for Cix."""
        self._settings_file_handlers[method] = handler

    def supports(self, capability: str, default: Any = False) -> Any:
        """One of the client's capabilities, such as `text_document.hover.content_format`."""
        if capability not in self._capabilities:
            value: Any = self.pygls.client_capabilities
            for name in capability.split("."):
                value = getattr(value, name, None)
            self._capabilities[capability] = value
        value = self._capabilities[capability]
        return default if value is None else value

    def client_has_command(self, name: str) -> bool:
        """Whether the editor has a plugin of ours that has announced this command."""
        experimental = self.supports("experimental")
        commands = experimental.get("commands") if isinstance(experimental, dict) else None
        return isinstance(commands, list) and name in commands

    def warn(self, text: str) -> None:
        self.pygls.tell(lsp.MessageType.Warning, text)

    def discard(self, garbage: object) -> None:
        """Frees large data between other work, once the caller has let go of it."""
        self.queue.add(free_in_steps([garbage]), Priority.BACKGROUND)

    def reread(self, paths: list[str]) -> bool:
        """Takes in every change on disk to the closed files among these, and gives whether there was any."""
        has_changed = self.workspace.reread(paths)
        self.has_changed |= has_changed
        return has_changed

    def language(self, path: str) -> str:
        """The file's language. An open `.asm` file is none of ours while its text is for another processor."""
        buffer = self.files.buffers.get(path)
        if buffer is None:
            return language_of(path)
        return OTHER if buffer.language == SPU_ASSEMBLY and is_foreign(self.files.plain_text(path)) else buffer.language

    def source_paths(self) -> list[str]:
        """The Cix files that are open or in a workspace folder."""
        return sorted(self.files.open_sources().union(self.folders.files))

    def assembly(self, path: str) -> AssemblyFile:
        return AssemblyFile(self.workspace, path, self.language(path))

    def snapshot(self, document: lsp.TextDocumentIdentifier) -> Snapshot:
        """A view of the document and its program. One that is not open is first compared with the disk."""
        path = self.uris.path(document.uri)
        if path not in self.files.buffers:
            self.reread([path])
        return Snapshot(self.workspace, path)

    def cursor(self, snapshot: Snapshot, position: lsp.Position) -> Cursor:
        return snapshot.cursor(*self.positions.from_client(snapshot.document.path, position))

    def location(self, location: Location) -> Json:
        return {"uri": self.uris.uri(location.path), "range": self.positions.range(location)}

    def workspace_edit(self, edits: list[TextEdit], language: str = CIX) -> Json:
        """Translates edits, with the documents' versions if the client can refuse an edit that has become stale."""
        by_path: dict[str, list[Json]] = {}
        for edit in edits:
            by_path.setdefault(edit.location.path, []).append(self.positions.edit(edit))
        for path in by_path if language == CIX else {}:
            # An included file that is open in another language is compiled from the disk, but edited in its buffer.
            buffer = self.files.plain_buffer(path)
            if buffer is not None and split_lines(buffer.text) != split_lines(self.files.document(path).text()):
                raise RequestFailed(f"save {os.path.basename(path)} first: it has to be edited, but is not open as Cix")
        if not self.supports("workspace.workspace_edit.document_changes"):
            return {"changes": {self.uris.uri(path): changes for path, changes in by_path.items()}}
        return {
            "documentChanges": [
                {"textDocument": {"uri": self.uris.uri(path), "version": self.files.version(path)}, "edits": changes}
                for path, changes in by_path.items()
            ]
        }

    def _by_language(self, method: str, for_cix: Handler, parameters: object) -> object:
        document = getattr(parameters, "text_document", None)
        if document is None or method.startswith(_SYNCHRONISATION):
            return for_cix(self, parameters)
        path = self.uris.path(document.uri)
        language = self.language(path)
        if language != CIX and os.path.basename(path) == SETTINGS_FILE and method in self._settings_file_handlers:
            return self._settings_file_handlers[method](self, parameters)
        if language in ASSEMBLY_LANGUAGES and method in self._assembly_handlers:
            return self._assembly_handlers[method](self, parameters)
        return for_cix(self, parameters) if language == CIX else None
