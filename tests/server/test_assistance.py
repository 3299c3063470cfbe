"""Completion, signature help, semantic tokens, inlay hints and quick fixes, over stdio."""

import asyncio

from lsprotocol import types as lsp

from tests.support.editor import PATIENCE, span, start_editor

EVERYTHING = lsp.Range(lsp.Position(0, 0), lsp.Position(9999, 0))


async def test_completion_and_signature_help(tmp_path):
    uri = (tmp_path / "main.cix").as_uri()
    async with start_editor(tmp_path) as editor:
        editor.open(uri, "struct S { int m; /* *Mass*. */ }\nvoid f(S* s, int n) { /*😀*/ f(s, s.")
        at = editor.at(uri, (1, 36))
        (member,) = (await editor.client.text_document_completion_async(lsp.CompletionParams(**at))).items
        assert (member.label, member.detail, member.documentation.value) == ("m", "int", r"\*Mass\*.")
        assert span(member.text_edit.insert) == ((1, 36), (1, 36))
        assert [(span(edit.range), edit.new_text) for edit in member.additional_text_edits] == [
            (((1, 35), (1, 36)), "->")
        ]
        help = await editor.client.text_document_signature_help_async(lsp.SignatureHelpParams(**at))
        start, end = help.signatures[0].parameters[help.active_parameter].label
        assert help.signatures[0].label[start:end] == "int n"

        editor.change(uri, (1, 34), (1, 36), "mallo")
        names = await editor.client.text_document_completion_async(lsp.CompletionParams(**editor.at(uri, (1, 39))))
        assert names.items[0].text_edit.new_text == "malloc($0"
        assert names.items[0].command is None  # This client has announced none.
        assert names.items[0].additional_text_edits[0].new_text == "#include <std/memory.cix>\n\n"


async def test_completion_follows_the_closed_files_of_a_large_workspace(tmp_path):
    uri = (tmp_path / "main.cix").as_uri()
    for number in range(100):
        (tmp_path / f"part{number}.cix").write_text(f"void work{number}() {{ }}\n")
    async with start_editor(tmp_path) as editor:

        async def offers(*wanted):
            async with asyncio.timeout(PATIENCE):
                while True:
                    found = await editor.client.text_document_completion_async(lsp.CompletionParams(**editor.at(uri)))
                    if not found.is_incomplete and [item.label for item in found.items] == list(wanted):
                        return found.items
                    await asyncio.sleep(0.02)

        editor.open(uri, "void main() { work77$0 }")
        [item] = await offers("work77")
        assert item.additional_text_edits[0].new_text == '#include "part77.cix"\n\n'
        (tmp_path / "part77.cix").unlink()
        (tmp_path / "part3.cix").write_text("void work77_moved() { }\n")
        (tmp_path / "new.cix").write_text("void work77_new() { }\n")
        await offers("work77_moved", "work77_new")


async def test_signature_help_has_the_documentation_and_ends_with_the_call():
    uri = "untitled:1"
    async with start_editor() as editor:
        editor.open(uri, "/// Gives *it* back.\nint same(int n) { return n; }\nint f() { return same($01); }")
        ask = editor.client.text_document_signature_help_async
        [signature] = (await ask(lsp.SignatureHelpParams(**editor.at(uri)))).signatures
        assert signature.documentation.value == r"Gives \*it\* back."
        assert await ask(lsp.SignatureHelpParams(**editor.at(uri, (2, 25)))) is None


async def test_semantic_tokens_and_inlay_hints_follow_other_files_and_settings(tmp_path):
    main, other = (tmp_path / "main.cix").as_uri(), (tmp_path / "other.cix").as_uri()
    document = lsp.TextDocumentIdentifier(main)
    async with start_editor(tmp_path, encoding="utf-8", client="neovim") as editor:
        client = editor.client
        stale_tokens, stale_hints = asyncio.Queue(), asyncio.Queue()
        client.feature(lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH)(lambda params: stale_tokens.put_nowait(None))
        client.feature(lsp.WORKSPACE_INLAY_HINT_REFRESH)(lambda params: stale_hints.put_nowait(None))

        async def hints():
            found = await client.text_document_inlay_hint_async(lsp.InlayHintParams(document, EVERYTHING))
            return [(hint.position.line, hint.position.character, hint.label) for hint in found]

        editor.open(other, "int g;\nvoid f(long n, int m) { }\n")
        editor.open(main, '#include "other.cix"\n' + "\n" * 499 + "/*é*/ void main() { f(g, 1); }\n")
        await editor.diagnostics(main)
        full = await client.text_document_semantic_tokens_full_async(lsp.SemanticTokensParams(document))
        assert list(full.data) == [500, 12, 4, 2, 3, 0, 9, 1, 2, 0, 0, 2, 1, 0, 64]
        ranged = lsp.SemanticTokensRangeParams(document, EVERYTHING)
        assert (await client.text_document_semantic_tokens_range_async(ranged)).data == full.data
        assert await hints() == [(500, 23, "n:"), (500, 26, "m:")]

        editor.change(other, (1, 12), (1, 13), "count")
        await asyncio.wait_for(stale_hints.get(), PATIENCE)
        assert await hints() == [(500, 23, "count:"), (500, 26, "m:")]
        assert stale_tokens.empty()

        settings = {"cix": {"inlayHints": {"parameterNames": False, "conversions": True}}}
        client.workspace_did_change_configuration(lsp.DidChangeConfigurationParams(settings))
        await asyncio.wait_for(stale_hints.get(), PATIENCE)
        assert await hints() == [(500, 23, "(long)")]

        editor.change(other, (0, 0), (0, 0), "const ")
        await asyncio.wait_for(stale_tokens.get(), PATIENCE)
        since = lsp.SemanticTokensDeltaParams(document, full.result_id)
        (edit,) = (await client.text_document_semantic_tokens_full_delta_async(since)).edits
        assert (edit.start, edit.delete_count, list(edit.data)) == (10, 5, [0, 2, 1, 0, 68])
        # That result has been superseded, so the answer is whole.
        assert len((await client.text_document_semantic_tokens_full_delta_async(since)).data) == 15


async def test_quick_fixes(tmp_path):
    uri = (tmp_path / "main.cix").as_uri()
    (tmp_path / "tools.cix").write_text("void greet() { }\n")
    async with start_editor(tmp_path) as editor:
        editor.open(uri, "void great() { /*😀*/ greet(); }")
        (diagnostic,) = await editor.diagnostics(uri, "undefined-name")
        context = lsp.CodeActionContext([diagnostic], [lsp.CodeActionKind.QuickFix])
        params = lsp.CodeActionParams(lsp.TextDocumentIdentifier(uri), diagnostic.range, context)
        actions = await editor.client.text_document_code_action_async(params)
        assert [(action.title, action.is_preferred, list(action.diagnostics)) for action in actions] == [
            ('Add `#include "tools.cix"`', True, [diagnostic]),
            ("Change to `great`", None, [diagnostic]),
            ("Define `void greet()`", None, [diagnostic]),
        ]
        (change,) = actions[1].edit.document_changes
        assert (change.text_document.uri, change.text_document.version) == (uri, 1)
        (edit,) = change.edits
        editor.change(uri, *span(edit.range), edit.new_text)
        await editor.diagnostics(uri, "endless-recursion")
