"""Between the client's paths, lines and columns, and the compiler's: canonical, from 0, and in code points."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Final

from cix.source.lines import Line
from cix.source.locations import Location
from cix.source.rendering import display_path
from cix.workspace.files import STANDARD_LIBRARY, canonical
from cix_dap.messages import Arguments, Json
from cix_lsp.file_uris import file_path

# The frames of a deep recursion all stand on a few lines, which may be long.
_measured: Final = lru_cache(maxsize=16)(Line)


class Positions:
    def __init__(self, capabilities: Arguments) -> None:
        self.first_line: Final = int(capabilities.get("linesStartAt1", True))
        self.first_column: Final = int(capabilities.get("columnsStartAt1", True))
        self._uses_uris: Final = capabilities.get("pathFormat", "path") == "uri"
        # How the client spells each file that it has named, and each folder above one. Links make the two differ.
        self._spellings: Final[dict[str, str]] = {}

    def path(self, written: str, folder: str = "") -> str:
        """Gives the canonical path of a path or a URI, and remembers its spelling."""
        if written[:5].lower() == "file:":
            written = file_path(written, os.name == "nt")
        spelled = Path(os.path.abspath(os.path.join(folder, written)))
        path = canonical(str(spelled))
        self._spellings[path] = str(spelled)
        for parent in map(str, spelled.parents):
            self._spellings.setdefault(canonical(parent), parent)
        return path

    def spelling(self, path: str) -> str:
        folder, name = os.path.split(path)
        if path in self._spellings or not name:
            return self._spellings.get(path, path)
        return os.path.join(self.spelling(folder), name)

    def short_spelling(self, path: str) -> str:
        """The path from the adapter's folder, if the file is below it. VS Code links one that starts with a dot."""
        return os.path.join(os.curdir, display_path(self.spelling(path)))

    def source(self, path: str) -> Json:
        spelled = self.spelling(path)
        source = {"name": os.path.basename(spelled), "path": Path(spelled).as_uri() if self._uses_uris else spelled}
        return source | ({"origin": "Cix's library"} if path.startswith(STANDARD_LIBRARY) else {})

    def place(self, location: Location, line_text: Callable[[Location], str]) -> Json:
        """The `source`, `line` and `column` at which a location starts."""
        column = _measured(line_text(location)).units(location.column, "utf-16") + self.first_column
        return {"source": self.source(location.path), "line": location.line + self.first_line, "column": column}
