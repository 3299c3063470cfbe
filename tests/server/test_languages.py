from tests.support.editor import start_editor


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
