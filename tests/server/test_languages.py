import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.support.editor import span, start_editor


async def test_files_in_other_languages_are_never_taken_for_cix(tmp_path):
    settings, main, notes = tmp_path / "cix.toml", tmp_path / "main.cix", tmp_path / "a.txt"
    settings.write_text('target = "ironarc"\n')
    main.write_text("float ratio;\n")
    async with start_editor(tmp_path) as editor:
        editor.open(settings.as_uri(), 'target = "ironarc"\n', "toml")
        editor.open(notes.as_uri(), '#define float\n#include "main.cix"\nint $0x;', "plaintext")
        editor.change(notes.as_uri(), (2, 5), (2, 5), "y")
        editor.open(main.as_uri(), main.read_text())
        await editor.diagnostics(main.as_uri())
        assert await editor.hover(notes.as_uri()) is None
        assert await editor.definition(notes.as_uri()) is None
        settings.write_text('target = "spu"\n')
        await editor.diagnostics(main.as_uri(), "unsupported-on-target")
        assert list(editor.client.diagnostics) == [main.as_uri()]


async def test_assembly_files(tmp_path):
    uri, spu = (tmp_path / "main.iasm").as_uri(), "untitled:spu"
    document = lsp.TextDocumentIdentifier(uri)
    async with start_editor(tmp_path) as editor:
        client = editor.client
        editor.open(uri, 'globals: 700\nmain:\n  hwcall "😀" fadd\n  jmp $0main\n', "ironarc-asm")
        await editor.diagnostics(uri, "invalid-input")
        editor.change(uri, (2, 13), (2, 18), "\n  fadd DWORD")
        [warning] = await editor.diagnostics(uri, "float-instruction")
        assert (span(warning.range), warning.severity) == (((3, 2), (3, 6)), lsp.DiagnosticSeverity.Warning)
        assert "Jumps to the target" in (await editor.hover(uri, (4, 3))).contents.value
        assert span((await editor.definition(uri, (4, 7)))[0].range) == ((1, 0), (1, 4))
        params = lsp.ReferenceParams(lsp.ReferenceContext(True), **editor.at(uri, (1, 1)))
        assert [each.range.start.line for each in await client.text_document_references_async(params)] == [1, 4]
        [label] = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document))
        assert label.name == "main"
        assert "A label on line 2" in (await editor.hover(uri, (4, 7))).contents.value
        offered = await client.text_document_completion_async(lsp.CompletionParams(**editor.at(uri, (4, 8))))
        assert [item.label for item in offered.items] == ["main"]
        prepared = await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**editor.at(uri, (4, 8))))
        assert prepared.placeholder == "main"
        renamed = await client.text_document_rename_async(lsp.RenameParams(new_name="top", **editor.at(uri, (4, 8))))
        assert [span(edit.range) for edit in renamed.document_changes[0].edits] == [((1, 0), (1, 4)), ((4, 6), (4, 10))]
        with pytest.raises(JsonRpcException, match="cannot be a label's name"):
            await client.text_document_rename_async(lsp.RenameParams(new_name="esp", **editor.at(uri, (4, 8))))
        view = {"text": "POPR RBX", "target": "spu", "position": {"line": 0, "character": 6}}
        assert "base of the frame" in (await editor.command("cix.explainAssembly", **view))["contents"]["value"]
        with pytest.raises(JsonRpcException, match="needs a `text`"):
            await editor.command("cix.explainAssembly", target="spu")
        assert await client.text_document_code_lens_async(lsp.CodeLensParams(document)) is None
        editor.open(spu, "push 1\nout\n", "spu-asm")
        await editor.diagnostics(spu, "missing-halt")
        editor.close(uri)
        await editor.diagnostics(uri)


async def test_an_assembly_file_shows_the_mistakes_in_its_settings(tmp_path):
    uri, settings = (tmp_path / "main.asm").as_uri(), tmp_path / "cix.toml"
    async with start_editor(tmp_path) as editor:
        editor.open(uri, "push 1\nout\n", "spu-asm")
        await editor.diagnostics(uri, "missing-halt")
        for text, codes in [('traget = "spu"', ["invalid-setting"]), ("", []), ("target =", ["invalid-setting"])]:
            settings.write_text(text)
            await editor.diagnostics(settings.as_uri(), *codes)
        editor.close(uri)
        await editor.diagnostics(settings.as_uri())
