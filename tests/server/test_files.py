"""Which file is which, and staying current."""

import pytest
from lsprotocol import types as lsp

from tests.support.editor import span, start_editor


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.cix").write_text(text)
    return [(folder / f"{name}.cix").as_uri() for name in files]


def change_folders(editor, added, removed):
    lists = [[lsp.WorkspaceFolder(folder.as_uri(), "") for folder in folders] for folders in (added, removed)]
    event = lsp.WorkspaceFoldersChangeEvent(*lists)
    editor.client.workspace_did_change_workspace_folders(lsp.DidChangeWorkspaceFoldersParams(event))


async def test_spellings_of_one_uri_are_one_document_and_replies_use_the_clients(tmp_path):
    main, part = write(tmp_path, main='#include "a+b.cix"\nint f() { return n; }', **{"a+b": ""})
    spelled = part.replace("a%2Bb.cix", "%61+b.cix")
    async with start_editor(tmp_path) as editor:
        await editor.diagnostics(main, "undefined-name")
        editor.open(spelled, "int n; void g() { int unused; }")
        await editor.diagnostics(main)
        await editor.diagnostics(spelled, "unused-variable")
        assert (await editor.definition(main, (1, 17)))[0].uri == spelled
        assert "int n" in (await editor.hover(part, (0, 4))).contents.value


@pytest.mark.posix
async def test_under_a_linked_folder_locations_stay_under_the_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.mkdir()
    link.symlink_to(real)
    main, part = write(
        link, main='#include "part.cix"\n#include "../real/part.cix"\nint f() { return n; }', part="int n;"
    )
    async with start_editor() as editor:
        editor.open(main, (link / "main.cix").read_text())
        await editor.diagnostics(main)
        assert (await editor.definition(main, (2, 17)))[0].uri == part


@pytest.mark.parametrize(
    ("name", "old", "new"), [("link", "old/part.cix", "new/part.cix"), ("link/part.cix", "old", "new")]
)
@pytest.mark.posix
async def test_an_include_follows_a_link_that_is_pointed_elsewhere(tmp_path, name, old, new):
    for folder, text in {"old": "int m;", "new": "int n;"}.items():
        (tmp_path / folder).mkdir()
        write(tmp_path / folder, part=text)
    (tmp_path / "link").symlink_to(old)
    [main] = write(tmp_path, main=f'#include "{name}"\nint f() {{ return n; }}')
    async with start_editor(tmp_path, client="neovim") as editor:
        await editor.diagnostics(main, "undefined-name")
        (tmp_path / "next").symlink_to(new)
        (tmp_path / "next").replace(tmp_path / "link")
        await editor.diagnostics(main)


async def test_an_included_file_that_is_opened_first_is_checked_in_its_includer(tmp_path):
    (tmp_path / "parts").mkdir()
    [main] = write(tmp_path, main='#define N 2\nint base;\n#include "parts/part.cix"\n')
    [part] = write(tmp_path / "parts", part="")
    for folders in ([tmp_path], []):
        async with start_editor(*folders) as editor:
            editor.open(part, "int f() { return $0base * N + nope; }")
            await editor.diagnostics(part, "undefined-name")
            [found] = await editor.definition(part)
            assert (found.uri, span(found.range)) == (main, ((1, 4), (1, 8)))


async def test_an_unsaved_edit_reaches_the_includer_until_it_is_given_up(tmp_path):
    main, part = write(tmp_path, main='#include "part.cix"\nint f() { return n; }', part="int n;")
    async with start_editor() as editor:
        editor.open(main, (tmp_path / "main.cix").read_text())
        editor.open(part, "int n;")
        await editor.diagnostics(main)
        editor.change(part, (0, 0), (0, 3), "int*")
        await editor.diagnostics(main, "type-mismatch")
        editor.close(part)
        await editor.diagnostics(main)

        editor.change(main, (1, 17), (1, 18), "m")
        await editor.diagnostics(main, "undefined-name")
        editor.close(main)
        await editor.diagnostics(main)


async def test_changes_on_disk_are_noticed_without_a_watcher(tmp_path):
    main, part = write(tmp_path, main='#include "part.cix"\nint f() { return n; }', part="int n = m;")
    async with start_editor(tmp_path, client="neovim") as editor:
        await editor.diagnostics(part, "undefined-name")
        (tmp_path / "part.cix").rename(tmp_path / "other.cix")
        await editor.diagnostics(part)
        await editor.diagnostics(main, "include-not-found")
        await editor.diagnostics((tmp_path / "other.cix").as_uri(), "undefined-name")
        [symbol] = await editor.client.workspace_symbol_async(lsp.WorkspaceSymbolParams("n"))
        assert symbol.location.uri == (tmp_path / "other.cix").as_uri()
        write(tmp_path, part="int n;")
        await editor.diagnostics(main)
        assert (await editor.definition(main, (1, 17)))[0].uri == part


async def test_folders_come_and_go(tmp_path):
    one, two = tmp_path / "one", tmp_path / "two"
    one.mkdir()
    two.mkdir()
    [first], [second] = write(one, a="int a"), write(two, b="int b")
    async with start_editor(one) as editor:
        await editor.diagnostics(first, "missing-semicolon")
        change_folders(editor, [two], [one])
        await editor.diagnostics(second, "missing-semicolon")
        await editor.diagnostics(first)


async def test_a_folder_that_is_added_counts_as_if_it_had_been_there_from_the_start(tmp_path):
    (tmp_path / "inner" / "lib").mkdir(parents=True)
    write(tmp_path, outer='int n;\n#include "inner/part.cix"\n')
    write(tmp_path / "inner" / "lib", tools="")
    [part] = write(tmp_path / "inner", part="")
    async with start_editor(settings={"include": ["lib"]}) as editor:
        editor.open(part, '#include "tools.cix"\nint f() { return n; }')
        await editor.diagnostics(part, "include-not-found")
        # `lib` now starts from the folder, and the includer above it no longer counts.
        change_folders(editor, [tmp_path / "inner"], [])
        await editor.diagnostics(part, "undefined-name")


async def test_settings_apply_at_once_and_the_editors_win(tmp_path):
    [main] = write(tmp_path, main="float x;")
    settings = tmp_path / "cix.toml"
    async with start_editor(tmp_path) as editor:
        editor.open(main, "float x;")
        await editor.diagnostics(main)
        settings.write_text('target = "spu"\nopitmize = 1\n')
        await editor.diagnostics(main, "unsupported-on-target")
        [typo] = await editor.diagnostics(settings.as_uri(), "invalid-setting")
        assert span(typo.range) == ((1, 0), (1, 8))

        chosen = lsp.DidChangeConfigurationParams({"cix": {"target": "spu-double"}})
        editor.client.workspace_did_change_configuration(chosen)
        await editor.diagnostics(main)
        settings.unlink()
        await editor.diagnostics(settings.as_uri())
