"""Labels for `static` and library functions, whose link names hold a file's name and so suit no assembler."""

import re
from typing import Final

_STATIC: Final = re.compile(r"([A-Za-z_][A-Za-z0-9_]*):([A-Za-z0-9]+)\.cix")
_STANDARD: Final = re.compile(r"([A-Za-z_][A-Za-z0-9_]*):<std/([a-z]+)\.cix>")


def readable_label(link_name: str, separator: str) -> str | None:
    """Makes a label such as `std.io.print` or `static.board.reveal`. None if the name is of another kind.

    A file whose name has punctuation gets none either, so different names get different labels.
    """
    for kind, pattern in (("static", _STATIC), ("std", _STANDARD)):
        match = pattern.fullmatch(link_name)
        if match is not None:
            return separator.join([kind, match.group(2), match.group(1)])
    return None
