import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.support.editor import span, start_editor
from tests.support.wire import Wire

SHARED = "struct Point { int x; }\nint twice(int n);\nint twice(int n) {\n    return n * 2;\n}\n"
OTHER = '#include "shared.cix"\nint other() { /* 😀 */ return twice(1); }\n'
MAIN = """\
#include "shared.cix"
int main() {
    Point p;
    p.x = $0twice(3);
    @out(p.x);
    return 0;
}
"""


@pytest.fixture
def uris(tmp_path):
    for name, text in {"shared": SHARED, "other": OTHER, "main": MAIN.replace("$0", "")}.items():
        (tmp_path / f"{name}.cix").write_text(text, encoding="utf-8")
    return [(tmp_path / f"{name}.cix").as_uri() for name in ("main", "other", "shared")]


def starts(locations):
    return [(location.uri, span(location.range)[0]) for location in locations]


async def test_navigation_and_rename_reach_unopened_files(tmp_path, uris):
    main, other, shared = uris
    async with start_editor(tmp_path) as editor:
        client, at = editor.client, editor.at
        editor.open(main, MAIN)
        found = await client.text_document_references_async(
            lsp.ReferenceParams(lsp.ReferenceContext(False), **at(main))
        )
        assert starts(found) == [(main, (3, 10)), (other, (1, 30))]
        found = await client.text_document_declaration_async(lsp.DeclarationParams(**at(main)))
        assert starts(found) == [(shared, (1, 4))]
        found = await client.text_document_type_definition_async(lsp.TypeDefinitionParams(**at(main, (3, 4))))
        assert starts(found) == [(shared, (0, 7))]
        found = await client.text_document_document_highlight_async(lsp.DocumentHighlightParams(**at(main, (3, 6))))
        assert [each.kind for each in found] == [lsp.DocumentHighlightKind.Write, lsp.DocumentHighlightKind.Read]
        found = await client.workspace_symbol_async(lsp.WorkspaceSymbolParams("otr"))
        assert starts(each.location for each in found) == [(other, (1, 4))]

        [item] = await client.text_document_prepare_call_hierarchy_async(lsp.CallHierarchyPrepareParams(**at(main)))
        callers = await client.call_hierarchy_incoming_calls_async(lsp.CallHierarchyIncomingCallsParams(item))
        assert [call.from_.name for call in callers] == ["main", "other"]
        [call] = await client.call_hierarchy_outgoing_calls_async(
            lsp.CallHierarchyOutgoingCallsParams(callers[1].from_)
        )
        assert (call.to, span(call.from_ranges[0])) == (item, ((1, 30), (1, 35)))

        assert (
            await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**at(main)))
        ).placeholder == "twice"
        with pytest.raises(JsonRpcException, match="must keep its name"):
            await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**at(main, (1, 4))))
        edit = await client.text_document_rename_async(lsp.RenameParams(new_name="doubled", **at(main)))
        changes = [
            (each.text_document.uri, each.text_document.version, len(each.edits)) for each in edit.document_changes
        ]
        assert changes == [(main, 1, 1), (other, None, 1), (shared, None, 2)]
        with pytest.raises(JsonRpcException, match="`other` is already defined"):
            await client.text_document_rename_async(lsp.RenameParams(new_name="other", **at(main)))
        assert editor.initialized.capabilities.workspace.file_operations.will_rename.filters
        move = lsp.FileRename(shared, (tmp_path / "lib" / "shared.cix").as_uri())
        edit = await client.workspace_will_rename_files_async(lsp.RenameFilesParams([move]))
        assert [each.edits[0].new_text for each in edit.document_changes] == ["lib/shared.cix"] * 2

        reports = client.progress_reports["cix-first-pass"]
        assert (reports[0].kind, reports[-1].kind) == ("begin", "end")


async def test_whole_file_answers_follow_edits(tmp_path, uris):
    main, _, shared = uris
    document = lsp.TextDocumentIdentifier(main)
    async with start_editor(tmp_path) as editor:
        client = editor.client

        async def outline_folds_and_lenses():
            symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document))
            folds = await client.text_document_folding_range_async(lsp.FoldingRangeParams(document))
            lenses = await client.text_document_code_lens_async(lsp.CodeLensParams(document))
            lenses = [await client.code_lens_resolve_async(lens) for lens in lenses]
            return (
                [(symbol.name, symbol.detail, span(symbol.selection_range)[0]) for symbol in symbols],
                [(fold.start_line, fold.end_line) for fold in folds],
                [(lens.range.start.line, lens.command.title, lens.command.command) for lens in lenses],
            )

        editor.open(main, MAIN + "#define REST 7 % 2\n")
        symbols, folds, [run, (_, count, command)] = await outline_folds_and_lenses()
        assert (symbols, folds) == ([("main", "int ()", (1, 4)), ("REST", "7 % 2", (7, 8))], [(1, 5)])
        assert (run, command) == ((1, "Run", "cix.runAndShow"), "cix.writeAssembly")
        assert count.endswith(" instructions")
        assert "Lives" in (await editor.hover(shared, (2, 14))).contents.value
        await editor.command("cix.runAndShow", uri=main)
        assert client.messages[-1].message.startswith("main.cix ended with status 0 after")
        assert client.messages[-1].message.endswith("steps.\n6")

        editor.change(main, (1, 0), (1, 0), "int a;\nint b;\nvoid broken() { a = ; }\nint c;\n")
        symbols, folds, lenses = await outline_folds_and_lenses()
        assert (symbols[-2:], folds) == ([("main", "int ()", (5, 4)), ("REST", "7 % 2", (11, 8))], [(5, 9)])
        assert [lens[:2] for lens in lenses] == [(3, "Assembly"), (5, "Run"), (5, count)]
        await editor.command("cix.runAndShow", uri=main)
        assert client.messages[-1].message.startswith("main.cix cannot be built: expected")

        [link] = await client.text_document_document_link_async(lsp.DocumentLinkParams(document))
        assert link.target == shared
        params = lsp.SelectionRangeParams(document, [lsp.Position(7, 11)])
        [selection] = await client.text_document_selection_range_async(params)
        assert (span(selection.range), span(selection.parent.range)) == (((7, 10), (7, 15)), ((7, 10), (7, 18)))


def test_replies_suit_what_the_client_supports():
    capabilities = {
        "experimental": {"commands": ["cix.showAssembly", "cix.runInTerminal"]},
        "workspace": {"codeLens": {"refreshSupport": True}},
        "textDocument": {"codeLens": {"resolveSupport": {"properties": []}}},
    }
    document = {"textDocument": {"uri": "untitled:a%20b"}}
    with Wire() as wire:
        wire.initialize(capabilities=capabilities)
        many = "".join(f"int n{number};\n" for number in range(450))
        wire.open("untitled:a%20b", "struct P { int x; } void main() { P p; }\n" + many)
        run, count = (lens["command"] for lens in wire.request("textDocument/codeLens", document)["result"])
        argument = {"uri": "untitled:a%20b", "position": {"line": 0, "character": 25}}
        assert run == {"title": "Run", "command": "cix.runInTerminal", "arguments": [argument]}
        assert (count["command"], count["arguments"]) == ("cix.showAssembly", [argument])
        symbols = wire.request("textDocument/documentSymbol", document)["result"]
        assert (len(symbols), symbols[0]["kind"], symbols[1]["containerName"]) == (453, lsp.SymbolKind.Class, "P")
        params = {**document, "position": {"line": 0, "character": 7}, "newName": "Q"}
        assert len(wire.request("textDocument/rename", params)["result"]["changes"]["untitled:a%20b"]) == 2
        wire.notify("workspace/didChangeConfiguration", {"settings": {"cix": {"optimize": False}}})
        while wire.read().get("method") != "workspace/codeLens/refresh":
            pass
        assert wire.request("textDocument/codeLens", document)["result"][1]["command"]["title"] != count["title"]
