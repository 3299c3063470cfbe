"""A first line that tells a file which Cix wrote, and may replace, from one that holds somebody's work."""

from __future__ import annotations

import zlib


def signed(body: bytes, comment: str) -> bytes:
    """The body under a line with its checksum. `comment` is what starts a comment in its language."""
    return (
        f"{comment} Written by Cix, which replaces it unless it is edited ({zlib.crc32(body):08x}).\n".encode() + body
    )


def is_as_written(content: bytes, comment: str) -> bool:
    content = content.replace(b"\r\n", b"\n")  # Version control may have changed the line endings.
    return content == signed(content.partition(b"\n")[2], comment)
