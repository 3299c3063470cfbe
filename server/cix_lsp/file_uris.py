"""Reads `file:` URIs. It needs no pygls, so the debug adapter uses it too."""

from __future__ import annotations

import re
from typing import Final
from urllib.parse import unquote, urlsplit

_DRIVE: Final = re.compile(r"/[A-Za-z]:")


def file_path(uri: str, on_windows: bool) -> str:
    """The path in a `file:` URI.

    Unlike pygls's function, this knows `localhost`, and keeps the bytes of a name that is not UTF-8.
    """
    parts = urlsplit(uri)
    host, path = unquote(parts.netloc), unquote(parts.path, errors="surrogateescape")
    if host.lower() not in ("", "localhost"):
        path = f"//{host}{path}"
    elif on_windows and _DRIVE.match(path):
        # Clients differ in the drive letter's case, and `C:` alone would mean that drive's current folder.
        path = path[1:3].upper() + (path[3:] or "/")
    return path.replace("/", "\\") if on_windows else path
