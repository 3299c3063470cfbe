"""Text and positions."""

import pytest

from tests.support.editor import span, start_editor

URI = "untitled:Untitled-1"
UNITS = {"utf-8": 4, "utf-16": 2, "utf-32": 1}


@pytest.mark.parametrize("encoding", UNITS)
async def test_columns_after_an_emoji_in_both_directions(encoding):
    extra = UNITS[encoding] - 1
    async with start_editor(encoding=encoding) as editor:
        assert editor.initialized.capabilities.position_encoding == encoding
        editor.open(URI, '/*😀*/ long n;\nvoid f() { @out("😀"); m++; }')
        [undefined] = await editor.diagnostics(URI, "undefined-name")
        name = (1, 22 + extra), (1, 23 + extra)
        assert span(undefined.range) == name

        editor.change(URI, *name, "n")
        await editor.diagnostics(URI)
        hover = await editor.hover(URI, name[0])
        assert (span(hover.range), "long n" in hover.contents.value) == (name, True)
        [definition] = await editor.definition(URI, name[0])
        assert (definition.uri, span(definition.range)) == (URI, ((0, 11 + extra), (0, 12 + extra)))


async def test_only_lf_cr_and_crlf_end_a_line():
    async with start_editor() as editor:
        for number, (one, two, three) in enumerate([["\n"] * 3, ["\r\n"] * 3, ["\r"] * 3, ["\r\n", "\r", "\n"]]):
            uri = f"untitled:{number}"
            editor.open(uri, f"// a\x0cb\u2028c\x85d{one}\x0cint n;{two}void f() {{{three}  m++; }}")
            [undefined] = await editor.diagnostics(uri, "undefined-name")
            assert span(undefined.range) == ((3, 2), (3, 3))
            editor.change(uri, (1, 5), (1, 6), "m")
            await editor.diagnostics(uri)


async def test_files_on_disk_in_every_encoding(tmp_path):
    files = {
        "mark.cix": "\ufeffint a;".encode(),
        "wide.cix": "\ufeffint b;".encode("utf-16-le"),
        "old.cix": b"int c; // caf\xe9",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    main = (tmp_path / "main.cix").as_uri()
    async with start_editor(tmp_path) as editor:
        editor.open(main, "".join(f'#include "{name}"\n' for name in files) + "void f() { a=b=c; }")
        await editor.diagnostics(main)
        for column, name in zip((11, 13, 15), files, strict=True):
            [found] = await editor.definition(main, (3, column))
            assert (found.uri, span(found.range)) == ((tmp_path / name).as_uri(), ((0, 4), (0, 5)))
        assert "caf\ufffd" in (await editor.hover(main, (3, 15))).contents.value

        # Whether or not the editor sends the mark, its own columns hold.
        editor.open((tmp_path / "mark.cix").as_uri(), "\ufeffint a;")
        assert span((await editor.definition(main, (3, 11)))[0].range)[0] == (0, 5)
        (tmp_path / "old.cix").write_bytes(b'int c; byte* s = "caf\xe9";')
        await editor.diagnostics((tmp_path / "old.cix").as_uri(), "invalid-encoding")


async def test_positions_past_the_end_mean_the_end():
    async with start_editor() as editor:
        editor.open(URI, "int a;\nint b")
        await editor.diagnostics(URI, "missing-semicolon")
        editor.change(URI, (9, 9), (99, 0), ";")
        await editor.diagnostics(URI)
        editor.change(URI, (0, 99), (0, 99), " int b;")
        await editor.diagnostics(URI, "duplicate-definition")
        assert await editor.hover(URI, (500, 500)) is None


async def test_documentation_stays_text_in_markdown():
    async with start_editor() as editor:
        editor.open(URI, "// <img src=x> [a](command:b) *c* `d*`\nint $0n;")
        shown = (await editor.hover(URI)).contents.value
        assert r"\<img src\=x\> \[a\](command:b) \*c\* `d*`" in shown
