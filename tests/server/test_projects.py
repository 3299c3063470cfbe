"""`cix.toml` in the editor, and the list of a file's tests."""

from lsprotocol import types as lsp

from cix.workspace.settings import KEYS, read_settings_file
from tests.support.editor import start_editor


async def test_what_is_offered_in_the_settings_is_valid_there(tmp_path):
    uri = (tmp_path / "cix.toml").as_uri()
    async with start_editor(tmp_path) as editor:

        async def offered(marked):
            """The text that each suggestion leads to, by its label."""
            editor.open(uri, marked, "toml")
            items = await editor.client.text_document_completion_async(lsp.CompletionParams(**editor.at(uri)))
            above, _, line = marked.replace("$0", "").rpartition("\n")
            edits = {item.label: (item.text_edit.range, item.text_edit.new_text) for item in items}
            return {
                label: f"{above}\n{line[: at.start.character]}{text}{line[at.end.character :]}".strip("\n")
                for label, (at, text) in edits.items()
            }

        keys = await offered('target = "spu"\nme$0')
        assert list(keys) == [key for key in KEYS if key != "target"] and keys["memory"].endswith("\nmemory = ")
        for marked in ['target = "s$0"', "optimize = $0", "checked=$0", "[$0]", "[warnings]\nunused-variable = $0"]:
            texts = (await offered(marked)).values()
            assert len(texts) > 1 and [text for text in texts if read_settings_file("cix.toml", text)[1]] == []
        assert (await offered('[warnings]\nun$0 = "off"'))["unused-variable"] == '[warnings]\nunused-variable = "off"'
        assert await offered("[defines]\n$0") == await offered("# a comment $0") == {}

        editor.open(uri, "opt$0imize = 1", "toml")
        assert "level of optimisation" in str(await editor.hover(uri))


async def test_a_file_lists_its_own_tests_as_they_are_typed(tmp_path):
    (tmp_path / "other.cix").write_text("void test_other() {}")
    uri = (tmp_path / "a.cix").as_uri()
    async with start_editor(tmp_path) as editor:
        editor.open(uri, '#include "other.cix"\nvoid test_a() { oops }\nint test_bit(int n);\nvoid main() {} //> 1')
        tests = (await editor.command("cix.tests", uri=uri))["tests"]
        assert [(test["name"], test["range"]["start"]["line"]) for test in tests] == [("test_a", 1), ("main", 3)]
        assert await editor.command("cix.tests", uri=(tmp_path / "gone.cix").as_uri()) == {"tests": []}


async def test_a_file_lists_the_tests_that_an_included_macro_makes(tmp_path):
    (tmp_path / "macro.cix").write_text("#define TEST(name) void test_##name()")
    uri = (tmp_path / "a.cix").as_uri()
    async with start_editor(tmp_path) as editor:
        editor.open(uri, '#include "macro.cix"\nTEST(made) {}')
        assert [test["name"] for test in (await editor.command("cix.tests", uri=uri))["tests"]] == ["test_made"]


async def test_an_override_holds_for_one_program_over_all_other_settings(tmp_path):
    (tmp_path / "cix.toml").write_text('target = "spu-double"\n')
    one, other = [(tmp_path / name).as_uri() for name in ("one.cix", "other.cix")]
    async with start_editor(tmp_path) as editor:
        for uri in one, other:
            editor.open(uri, "float ratio;\n")
        await editor.command("cix.override", uri=one, target="spu", optimize=0)
        await editor.diagnostics(one, "unsupported-on-target")
        project = {"target": "spu-double", "optimize": 1}
        overridden = {"target": "spu", "optimize": 0, "root": one, "project": project}
        assert await editor.command("cix.settings", uri=one) == overridden
        assert await editor.command("cix.settings", uri=other) == {**project, "root": other, "project": project}
        await editor.command("cix.override", uri=one)
        await editor.diagnostics(one)
