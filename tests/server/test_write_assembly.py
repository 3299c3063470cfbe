import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from cix.cli.main import main
from tests.support.editor import start_editor

PROGRAM = "int main() { @out(41); return 0; }\n"


async def test_the_action_writes_assembly_that_runs_and_replaces_only_its_own(tmp_path, capsys):
    uri, written = (tmp_path / "my program.cix").as_uri(), tmp_path / "my program.iasm"
    async with start_editor(tmp_path) as editor:

        async def refused(reason, uri=uri):
            before = written.read_bytes()
            with pytest.raises(JsonRpcException, match=reason):
                await editor.command("cix.writeAssembly", uri=uri)
            assert reason in editor.client.messages[-1].message
            assert written.read_bytes() == before

        editor.open(uri, PROGRAM)
        start = lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0))
        request = lsp.CodeActionParams(lsp.TextDocumentIdentifier(uri), start, lsp.CodeActionContext([]))
        [action] = await editor.client.text_document_code_action_async(request)
        assert action.title == "Emit assembly"
        assert await editor.command(action.command, **action.arguments[0]) == {"uri": written.as_uri()}
        request.context.trigger_kind = lsp.CodeActionTriggerKind.Automatic
        assert not await editor.client.text_document_code_action_async(request)

        editor.change(uri, (0, 19), (0, 20), "2")
        for target, path in ("ironarc", written), ("spu", written.with_suffix(".asm")):
            await editor.command("cix.writeAssembly", uri=uri, target=target)
            assert main(["run", str(path), "--target", target]) == 0
            assert capsys.readouterr().out == "42\n"
        assert editor.client.shown_documents[0].uri == written.as_uri()

        written.write_bytes(written.read_bytes() + b"# My note.\n")
        await refused("will not overwrite my program.iasm")
        written.write_text("start:\n    end\n")
        await refused("will not overwrite my program.iasm")
        editor.change(uri, (0, 18), (0, 20), "missing")
        await refused("`missing` is not defined")
        editor.open("untitled:1", PROGRAM)
        await refused("save the program", "untitled:1")


async def test_the_settings_in_force_are_the_editors_over_the_projects(tmp_path):
    (tmp_path / "cix.toml").write_text('target = "spu"\noptimize = 0\n')
    uri = (tmp_path / "main.cix").as_uri()
    async with start_editor(tmp_path, settings={"target": "spu-double"}) as editor:
        editor.open(uri, PROGRAM)
        settings = await editor.command("cix.settings", uri=uri)
        assert (settings["target"], settings["optimize"]) == ("spu-double", 0)
