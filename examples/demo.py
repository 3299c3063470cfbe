"""`make demo`: plays an editor's part against the real server, and then runs the assembly that it emits."""

from __future__ import annotations

import asyncio
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path

MAIN = Path(__file__).resolve().parent / "tour" / "main.cix"
TEXT = MAIN.read_text(encoding="utf-8")
DOCUMENT = lsp.TextDocumentIdentifier(MAIN.as_uri())


def position(text: str) -> lsp.Position:
    before = TEXT[: TEXT.index(text)]
    return lsp.Position(before.count("\n"), len(before.rpartition("\n")[2]))


def show(heading: str, text: str) -> None:
    print(f"\n{heading}\n\n{textwrap.indent(text.rstrip(), '    ')}")


def excerpt(name: str, text: str, span: lsp.Range) -> str:
    carets = " " * span.start.character + "^" * (span.end.character - span.start.character)
    return f"{name}:{span.start.line + 1}\n{text.splitlines()[span.start.line]}\n{carets}"


async def show_type_error(client: LanguageClient, published: asyncio.Queue[list[lsp.Diagnostic]]) -> None:
    async def replace(version: int, length: int, text: str) -> list[lsp.Diagnostic]:
        start = position("&box")
        span = lsp.Range(start, lsp.Position(start.line, start.character + length))
        document = lsp.VersionedTextDocumentIdentifier(version, DOCUMENT.uri)
        change = lsp.TextDocumentContentChangePartial(span, text)
        client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))
        return await published.get()

    [error] = await replace(2, 1, "")
    place = excerpt(MAIN.name, TEXT.replace("&box", "box"), error.range)
    show("1. Type errors as you type. Delete the `&`, without saving:", f"{place} {error.message} [{error.code}]")
    await replace(3, 0, "&")


async def show_hover(client: LanguageClient) -> None:
    hover = await client.text_document_hover_async(lsp.HoverParams(DOCUMENT, position("high")))
    assert hover is not None and isinstance(hover.contents, lsp.MarkupContent)
    show("2. Types on hover. Point at `high`:", hover.contents.value.replace("\n\n", "\n"))


async def show_definition(client: LanguageClient) -> None:
    found = await client.text_document_definition_async(lsp.DefinitionParams(DOCUMENT, position("area")))
    assert isinstance(found, (list, tuple)) and isinstance(found[0], lsp.Location)
    path = Path(to_fs_path(found[0].uri) or "")
    show("3. Definitions across includes. Go to `area`:", excerpt(path.name, path.read_text("utf-8"), found[0].range))


async def show_assembly(client: LanguageClient) -> None:
    for number, target, ending in [(4, "ironarc", "iasm"), (5, "spu", "asm")]:
        command = lsp.ExecuteCommandParams("cix.emitAssembly", [{"uri": DOCUMENT.uri, "target": target}])
        emitted = await client.workspace_execute_command_async(command)
        assert emitted is not None
        lines = emitted["text"].splitlines()
        wanted = position("box.high.x +=").line
        mapped = [entry for entry in emitted["sourceMap"] if entry["uri"] == DOCUMENT.uri]
        chosen = [lines[entry["line"]] for entry in mapped if entry["range"]["start"]["line"] == wanted]
        show(f"{number}. Assembly for {target}, {len(lines)} lines. Those of one statement:", "\n".join(chosen))
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, f"main.{ending}")
            file.write_text(emitted["text"], encoding="utf-8")
            run = [sys.executable, "-m", "cix", "run", "--target", target, str(file)]
            printed = subprocess.run(run, check=True, capture_output=True, text=True).stdout
        print(f"\n    Assembled and run, it prints: {' '.join(printed.split())}")


async def main() -> None:
    client = LanguageClient("cix-demo", "1")
    published: asyncio.Queue[list[lsp.Diagnostic]] = asyncio.Queue()

    @client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def receive(params: lsp.PublishDiagnosticsParams) -> None:
        published.put_nowait(list(params.diagnostics))

    await client.start_io(sys.executable, "-m", "cix_lsp", "--stdio")
    plain = lsp.TextDocumentClientCapabilities(
        hover=lsp.HoverClientCapabilities(content_format=[lsp.MarkupKind.PlainText])
    )
    await client.initialize_async(lsp.InitializeParams(lsp.ClientCapabilities(text_document=plain)))
    client.initialized(lsp.InitializedParams())
    client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(DOCUMENT.uri, "cix", 1, TEXT)))
    await published.get()
    show("The server has examples/tour/main.cix open:", TEXT)
    await show_type_error(client, published)
    await show_hover(client)
    await show_definition(client)
    await show_assembly(client)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()


if __name__ == "__main__":
    asyncio.run(main())
