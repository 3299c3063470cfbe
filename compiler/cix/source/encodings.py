"""From bytes to text, and back without loss."""

from __future__ import annotations

import codecs
from typing import Final

import webencodings

# Python's "surrogateescape" gives up on bytes below 128, which damaged UTF-16 holds.
_ESCAPE: Final = "cix-escape"
_FIRST_ESCAPE: Final = 0xDC00


def decode(data: bytes, default: str = "utf-8", errors: str = _ESCAPE) -> str:
    """Reads text in the encoding of its byte order mark, or else the default. A bad byte becomes a lone surrogate."""
    return str(webencodings.decode(data, default, errors)[0])


def encode_like(original: bytes, text: str) -> bytes:
    """Encodes a changed `decode(original)` with the original's encoding and mark. Bad bytes come back as they were.

    Raises `UnicodeEncodeError` if the original ends in the middle of a UTF-16 code unit.
    """
    old_text, encoding = webencodings.decode(original, "utf-8", _ESCAPE)
    mark = original.removesuffix(webencodings.encode(old_text, encoding, _ESCAPE))
    return mark + bytes(webencodings.encode(text, encoding, _ESCAPE))


def _escape(error: UnicodeError) -> tuple[str | bytes, int]:
    if isinstance(error, UnicodeDecodeError):
        return "".join([chr(_FIRST_ESCAPE + byte) for byte in error.object[error.start : error.end]]), error.end
    assert isinstance(error, UnicodeEncodeError)
    # UTF-16 asks about one surrogate at a time, but takes bytes only in pairs.
    text, end = error.object, error.end
    while end < len(text) and 0 <= ord(text[end]) - _FIRST_ESCAPE < 256:
        end += 1
    return bytes([ord(escape) - _FIRST_ESCAPE for escape in text[error.start : end]]), end


codecs.register_error(_ESCAPE, _escape)
