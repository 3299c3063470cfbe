import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from cix.driver.dialects import is_foreign
from tests.support.editor import span, start_editor

X86 = "section .text\nglobal _start\n_start:\n    push rax\n    mov eax, 60\n    syscall\n"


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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (X86, True),
        ("mov eax, 1", True),
        ("f: push rbp\n add rax, 1\n sub rax, 2\n pop rbp\n ret", True),
        (".globl main\nmain:\n pushq %rbp\n ret", True),
        ("start: LDA #$01 ; A 6502.\n STA $0200\n RTS", True),
        ("", False),
        ("pu", False),
        ("; One, two, three.\n; Four, five.\n: top\nPUSH 1\n:next\nJMP top", False),
        ("top:\npush[rax]\nmov rax, 1\npush 2\nadd\nout\nhlt", False),
    ],
)
def test_assembly_for_another_processor_is_told_from_mistakes(text, expected):
    assert is_foreign(text) == expected


async def test_the_server_stays_out_of_an_asm_file_while_it_is_for_another_processor(tmp_path):
    path = tmp_path / "boot.asm"
    uri = path.as_uri()
    async with start_editor(tmp_path) as editor:
        for text, language in (X86, "other"), (" \n", "other"), ("push 1\n", "spu-asm"):
            path.write_text(text)
            assert await editor.command("cix.language", uri=uri) == {"language": language}
        editor.open(uri, "push 1\n", "asm")
        await editor.diagnostics(uri, "missing-halt")
        editor.change(uri, (0, 0), (0, 0), X86)
        await editor.diagnostics(uri)
        assert await editor.hover(uri, (3, 5)) is None
        editor.change(uri, (0, 0), (6, 0), "")
        await editor.diagnostics(uri, "missing-halt")
