"""Between the client's URIs and the compiler's canonical paths. A reply spells a file as the client does."""

from __future__ import annotations

import os
from typing import Final
from urllib.parse import quote, unquote

from pygls.uris import from_fs_path

from cix.workspace.files import canonical
from cix_lsp.file_uris import file_path


class Uris:
    def __init__(self) -> None:
        self._paths: Final[dict[str, str]] = {}
        # The client's spelling of each file that it has opened, and of each folder above one.
        self._spellings: Final[dict[str, str]] = {}

    def path(self, uri: str) -> str:
        """The canonical path of a URI. A buffer with no file behind it, such as `untitled:1`, goes by its URI."""
        path = self._paths.get(uri)
        if path is not None:
            return path
        if uri[:5].lower() != "file:":
            return uri if not os.path.isabs(uri) else canonical(uri)
        try:
            return canonical(file_path(uri, os.name == "nt") or uri)
        except ValueError:
            return uri

    def new_path(self, uri: str) -> str:
        """The path that a file or folder will have once it is moved there. Its name may differ only in case."""
        folder, _, name = uri.rstrip("/").rpartition("/")
        return os.path.join(self.path(folder + "/"), unquote(name, errors="surrogateescape"))

    def uri(self, path: str) -> str:
        uri = self._spellings.get(path)
        if uri is not None or not os.path.isabs(path):
            return uri or path
        folder, name = os.path.split(path)
        if not name:
            return from_fs_path(path) or path
        return f"{self.uri(folder).removesuffix('/')}/{quote(name, errors='surrogateescape')}"

    def learn(self, uri: str) -> str:
        """Remembers the spelling of a file or folder that the client has opened, and gives its path."""
        self._paths.pop(uri, None)
        path = self._paths[uri] = self.path(uri)
        self._spellings[path] = uri
        folder = uri.rstrip("/").rpartition("/")[0]
        while os.path.isabs(path) and folder.count("/") > 2:
            self._spellings.setdefault(self.path(folder), folder)
            folder = folder.rpartition("/")[0]
        return path

    def forget(self, uri: str) -> None:
        path = self._paths.pop(uri, None)
        # A closed file may go on showing diagnostics, so an unusual spelling has to stay.
        if path is not None and self._spellings.pop(path, uri) != self.uri(path):
            self._spellings[path] = uri
