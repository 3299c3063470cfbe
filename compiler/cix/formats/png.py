"""Pictures of the screen as PNG files."""

from __future__ import annotations

import struct
import zlib


def encode_png(width: int, height: int, rgb: bytes) -> bytes:
    """Encodes an image as PNG. `rgb` has three bytes a pixel, row by row."""
    stride = 3 * width
    # Each row starts with its filter, and 0 is none.
    rows = b"".join([b"\0" + rgb[start : start + stride] for start in range(0, stride * height, stride)])
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + _chunk(b"IHDR", header) + _chunk(b"IDAT", zlib.compress(rows)) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
