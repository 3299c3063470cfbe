"""Starting up and shutting down, and the editor's folders and settings."""

from __future__ import annotations

import os
from functools import partial

from lsprotocol import types as lsp
from pygls.uris import from_fs_path

from cix_lsp.positions import Positions
from cix_lsp.preferences import SECTION
from cix_lsp.processes import is_running
from cix_lsp.server import CixServer
from cix_lsp.watching import SOURCE_GLOB

_WATCHED = (SOURCE_GLOB, "**/cix.toml")


def register(server: CixServer) -> None:
    # pygls answers these two itself, once our handlers have returned.
    server.pygls.feature(lsp.INITIALIZE)(partial(initialize, server))
    server.pygls.feature(lsp.SHUTDOWN)(partial(shut_down, server))
    server.handle(lsp.INITIALIZED, initialized)
    server.handle(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION, change_configuration)
    server.handle(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, change_folders)
    server.handle(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, change_watched_files)


def initialize(server: CixServer, params: lsp.InitializeParams) -> None:
    encoding = server.pygls.workspace.position_encoding or lsp.PositionEncodingKind.Utf16
    server.positions = Positions(server.files, lsp.PositionEncodingKind(encoding).value)
    # In a container the editor's process is out of sight, which is not the same as dead.
    if params.process_id is not None and is_running(params.process_id):
        server.editor_process = params.process_id
    root = params.root_uri or (params.root_path and from_fs_path(params.root_path))
    for uri in [folder.uri for folder in params.workspace_folders or []] or ([root] if root else []):
        _add_folder(server, uri)
    server.preferences.take_initial(params.initialization_options)
    _configure(server)
    # Checking waits for `initialized`: until then, VS Code refuses to show its progress.
    server.has_changed = False
    server.inbox.is_initialized = True


def initialized(server: CixServer, params: lsp.InitializedParams) -> None:
    server.has_changed = True
    if server.supports("workspace.did_change_watched_files.dynamic_registration"):
        options = {"watchers": [{"globPattern": pattern} for pattern in _WATCHED]}
        watch = lsp.Registration("cix-files", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        server.pygls.ask(lsp.CLIENT_REGISTER_CAPABILITY, lsp.RegistrationParams([watch]))
    # A client that is asked for its settings need not say when they change, unless that is asked for too.
    if server.supports("workspace.did_change_configuration.dynamic_registration"):
        changes = lsp.Registration("cix-settings", lsp.WORKSPACE_DID_CHANGE_CONFIGURATION)
        server.pygls.ask(lsp.CLIENT_REGISTER_CAPABILITY, lsp.RegistrationParams([changes]))
    _ask_for_settings(server)


def shut_down(server: CixServer, params: None) -> None:
    """Drops all unfinished work. pygls then answers each request among it as cancelled."""
    server.inbox.is_shut_down = True
    server.queue.cancel_all()


def change_configuration(server: CixServer, params: lsp.DidChangeConfigurationParams) -> None:
    server.preferences.take_pushed(params.settings)
    _configure(server)
    _ask_for_settings(server)


def change_folders(server: CixServer, params: lsp.DidChangeWorkspaceFoldersParams) -> None:
    for folder in params.event.removed:
        server.folders.remove_folder(server.uris.path(folder.uri))
    for folder in params.event.added:
        _add_folder(server, folder.uri)
    _configure(server)


def change_watched_files(server: CixServer, params: lsp.DidChangeWatchedFilesParams) -> None:
    server.workspace.disk_changed(*[server.uris.path(change.uri) for change in params.changes])
    if any(change.type != lsp.FileChangeType.Changed for change in params.changes):
        for _ in server.folders.find_changes():
            pass  # The event may be for a folder, and then stands for every file in it.
    server.has_changed = True


def _add_folder(server: CixServer, uri: str) -> None:
    path = server.uris.learn(uri)
    if os.path.isabs(path):
        server.folders.add_folder(path)


def _ask_for_settings(server: CixServer) -> None:
    def receive(answers: object) -> None:
        if number == server.settings_requests and isinstance(answers, (list, tuple)):
            server.preferences.take_pulled(answers[0] if answers else None)
            _configure(server)

    if server.supports("workspace.configuration"):
        number = server.settings_requests = server.settings_requests + 1
        params = lsp.ConfigurationParams([lsp.ConfigurationItem(section=SECTION)])
        server.pygls.ask(lsp.WORKSPACE_CONFIGURATION, params, receive)


def _configure(server: CixServer) -> None:
    settings, mistakes = server.preferences.compiler_settings(_base_folder(server))
    for message in mistakes:
        if message not in server.preference_mistakes:
            server.warn(f"Cix settings: {message}")
    server.preference_mistakes = mistakes
    server.workspace.configure(settings)
    server.has_changed = True


def _base_folder(server: CixServer) -> str:
    """Where the paths in the editor's settings start."""
    try:
        return next(iter(server.folders.paths()), None) or os.getcwd()
    except OSError:  # The current folder has been deleted.
        return os.path.expanduser("~")
