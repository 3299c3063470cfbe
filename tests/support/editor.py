"""A stand-in for an editor, which drives the real server over stdio through pytest-lsp."""

import asyncio
import contextlib
import sys

from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, client_capabilities

from tests.support.projects import strip_markers

SERVER_COMMAND = [sys.executable, "-m", "cix_lsp", "--stdio"]
PATIENCE = 60


class Editor:
    def __init__(self, client, initialized):
        self.client = client
        self.initialized = initialized
        self.versions = {}
        self.cursors = {}

    def open(self, uri, marked, language="cix"):
        """`$0` in the text is the cursor, counted in code points."""
        text, _, self.cursors[uri] = strip_markers(uri, marked)
        self.versions[uri] = 1
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(uri, language, 1, text)))

    def change(self, uri, start, end, text):
        self.versions[uri] += 1
        change = lsp.TextDocumentContentChangePartial(lsp.Range(lsp.Position(*start), lsp.Position(*end)), text)
        document = lsp.VersionedTextDocumentIdentifier(uri=uri, version=self.versions[uri])
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def close(self, uri):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(lsp.TextDocumentIdentifier(uri)))

    def at(self, uri, position=None):
        """The keyword arguments of a request at the position, or at the cursor."""
        position = lsp.Position(*(position or self.cursors[uri]))
        return {"text_document": lsp.TextDocumentIdentifier(uri), "position": position}

    async def diagnostics(self, uri, *codes):
        """Waits until the file shows exactly these codes, and gives the diagnostics."""
        for _ in range(PATIENCE * 100):
            shown = self.client.diagnostics.get(uri)
            if shown is not None and [diagnostic.code for diagnostic in shown] == list(codes):
                return list(shown)
            await asyncio.sleep(0.01)
        raise AssertionError(f"expected {codes} in {uri}, but the editor shows {self.client.diagnostics}")

    async def hover(self, uri, position=None):
        return await self.client.text_document_hover_async(lsp.HoverParams(**self.at(uri, position)))

    async def definition(self, uri, position=None):
        return await self.client.text_document_definition_async(lsp.DefinitionParams(**self.at(uri, position)))

    async def command(self, name, **argument):
        return await self.client.workspace_execute_command_async(lsp.ExecuteCommandParams(name, [argument]))


@contextlib.asynccontextmanager
async def start_editor(*folders, encoding=None, client="visual-studio-code", settings=None):
    """`folders` are paths; `client` names the real editor whose capabilities to claim."""
    connection = await ClientServerConfig(SERVER_COMMAND).start()
    # pytest-lsp's client does not take registrations, which real editors do.
    connection.feature(lsp.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    capabilities = client_capabilities(client)
    if encoding is not None:
        capabilities.general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
    params = lsp.InitializeParams(
        capabilities,
        workspace_folders=[lsp.WorkspaceFolder(folder.as_uri(), folder.name) for folder in folders],
        initialization_options=settings,
    )
    try:
        yield Editor(connection, await connection.initialize_session(params))
    finally:
        await asyncio.wait_for(connection.shutdown_session(), PATIENCE)
        await connection.stop()


def span(range):
    return (range.start.line, range.start.character), (range.end.line, range.end.character)
