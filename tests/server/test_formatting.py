from lsprotocol import types as lsp

from tests.support.editor import span, start_editor


async def test_formatting_follows_the_editors_options(tmp_path):
    uri = (tmp_path / "a.cix").as_uri()
    document = lsp.TextDocumentIdentifier(uri)
    tabs, spaces = lsp.FormattingOptions(4, insert_spaces=False), lsp.FormattingOptions(2, insert_spaces=True)

    def plain(edits):
        return [(*span(edit.range), edit.new_text) for edit in edits]

    async with start_editor(tmp_path) as editor:
        client = editor.client
        editor.open(uri, 'void  main() {\n@out("😀" );\n}\n')
        in_header, in_call = ((0, 5), (0, 6), ""), ((1, 9), (1, 10), "")

        edits = await client.text_document_formatting_async(lsp.DocumentFormattingParams(document, tabs))
        assert plain(edits) == [in_header, ((1, 0), (1, 0), "\t"), in_call]

        first_line = lsp.Range(lsp.Position(0, 0), lsp.Position(1, 0))
        params = lsp.DocumentRangeFormattingParams(document, first_line, spaces)
        assert plain(await client.text_document_range_formatting_async(params)) == [in_header]

        params = lsp.DocumentOnTypeFormattingParams(**editor.at(uri, (1, 12)), ch=";", options=spaces)
        assert plain(await client.text_document_on_type_formatting_async(params)) == [((1, 0), (1, 0), "  "), in_call]
