"""The link name of a `static` or library function holds its file's name, which no assembler takes as it is."""

import re
from typing import Final

_STATIC: Final = re.compile(r"([A-Za-z_][A-Za-z0-9_]*):([A-Za-z0-9]+)\.cix")
_STANDARD: Final = re.compile(r"([A-Za-z_][A-Za-z0-9_]*):<std/([a-z]+)\.cix>")


def readable_label(link_name: str, separator: str) -> str | None:
    """Such as `std.io.print` or `static.board.reveal`. None if the name is of another kind, or needs escapes.

    The file's part has no punctuation, so different names get different labels.
    """
    for kind, pattern in (("static", _STATIC), ("std", _STANDARD)):
        match = pattern.fullmatch(link_name)
        if match is not None:
            return separator.join([kind, match.group(2), match.group(1)])
    return None
