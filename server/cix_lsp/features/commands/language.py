"""`cix.language`."""

from __future__ import annotations

from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.dialects import is_foreign
from cix.source.files import FileError
from cix.source.languages import OTHER, SPU_ASSEMBLY, language_of
from cix_lsp.features.commands.arguments import path_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def language_of_file(server: CixServer, argument: Json) -> Json:
    """The language that an editor should give a file. For an `.asm` file, that depends on its text."""
    path = path_in(server, argument)
    language = language_of(path, OTHER)
    if language == SPU_ASSEMBLY:
        try:
            text = server.files.plain_text(path)
        except FileError as error:
            raise JsonRpcInvalidParams(str(error)) from None
        if not text.strip() or is_foreign(text):
            language = OTHER
    return {"language": language}
