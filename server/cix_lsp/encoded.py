"""JSON that is text already, so that the parts of a long message can be cached and joined without encoding them again.

Nothing else in the server puts JSON text together.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Iterable, Iterator
from typing import Final

from cix.source.files import printable
from cix.source.steps import Steps
from cix_lsp.conversion import plain

# Stands in plain data for a value that is filled in after encoding. Being random, it occurs in no user's text.
HOLE: Final = uuid.uuid4().hex

_QUOTED_HOLE: Final = f'"{HOLE}"'
_BATCH: Final = 500
_CHARACTERS_IN_BATCH: Final = 100_000
_LONGEST_JOINED: Final = 1 << 20
_ENCODER: Final = json.JSONEncoder(default=plain, check_circular=False, separators=(",", ":"))


class Encoded:
    """The JSON text of one value; or, inside `array` only, of a run of values."""

    def __init__(self, text: str) -> None:
        self.text: Final = text


class Pieces(Encoded):
    """A whole result that is too long to be joined, or copied, in one go."""

    def __init__(self, pieces: list[bytes]) -> None:
        super().__init__("")
        self.pieces: Final = pieces


class Template:
    """The elements of a list, encoded once as a part for `array`, with a whole number left open at each `HOLE`."""

    def __init__(self, values: object) -> None:
        self._format: Final = run(values).text.replace("%", "%%").replace(_QUOTED_HOLE, "%d")

    def fill(self, numbers: list[int]) -> Encoded:
        return Encoded(self._format % tuple(numbers))


def encode(value: object) -> Encoded:
    """Encodes plain data and lsprotocol's objects. What is encoded already stays as it is."""
    if isinstance(value, Encoded):
        return value
    # Every message has such a number, for which the encoder would take long to set itself up.
    return Encoded(str(value) if type(value) is int else _ENCODER.encode(value))


def encode_in_steps(value: object) -> Steps[Encoded]:
    """Encodes a whole result of any length. A list in it holds plain data, or else only parts for `array`.

    A string outside any list is made `printable`.
    """
    pieces: list[bytes] = []
    for text in _texts(value):
        pieces.append(text.encode())
        if len(text) > _BATCH:
            yield
    if sum([len(piece) for piece in pieces]) > _LONGEST_JOINED:
        return Pieces(pieces)
    return Encoded(b"".join(pieces).decode())


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, dict) and value:
        for index, name in enumerate(value):
            yield f'{"," if index else "{"}"{name}":'
            yield from _texts(value[name])
        yield "}"
    elif isinstance(value, list) and value:
        separator, count = "[", 1 if isinstance(value[0], Encoded) else _BATCH
        for start in range(0, len(value), count):
            part = value[start] if count == 1 else run(value[start : start + count])
            if part.text:
                yield separator + part.text
                separator = ","
        yield "[]" if separator == "[" else "]"
    elif isinstance(value, str):
        yield '"'
        for start in range(0, len(value), _CHARACTERS_IN_BATCH):
            yield _ENCODER.encode(printable(value[start : start + _CHARACTERS_IN_BATCH]))[1:-1]
        yield '"'
    else:
        yield encode(value).text


def run(values: object) -> Encoded:
    """Encodes the elements of a list, which may be empty, as a part for `array`."""
    return Encoded(_ENCODER.encode(values)[1:-1])


def joined(parts: Iterable[Encoded]) -> Encoded:
    """Makes one part for `array` of several."""
    return Encoded(",".join([part.text for part in parts if part.text]))


def array(parts: Iterable[Encoded]) -> Encoded:
    return Encoded(f"[{joined(parts).text}]")


def record(members: dict[str, object]) -> Encoded:
    """A JSON object, some of whose values are encoded already. The names are our own, and need no escapes."""
    texts = ["{"]  # Joined once, since a value may be long.
    for name, value in members.items():
        texts += [',"' if len(texts) > 1 else '"', name, '":', encode(value).text]
    return Encoded("".join([*texts, "}"]))


def fill_hole(message: bytes, value: Encoded) -> bytes:
    """Puts the value in place of the `HOLE` in a message that another encoder has written."""
    return message.replace(_QUOTED_HOLE.encode(), value.text.encode())


def around_hole(message: bytes, value: Pieces) -> list[bytes]:
    before, _, after = message.partition(_QUOTED_HOLE.encode())
    return [before, *value.pieces, after]


def with_holes(value: object, keys: frozenset[str], numbers: list[int]) -> object:
    """Copies plain data with `HOLE` for each number under one of the keys, and appends those numbers in order."""
    if isinstance(value, list):
        return [with_holes(each, keys, numbers) for each in value]
    if not isinstance(value, dict):
        return value
    copy: dict[str, object] = {}
    for key, inner in value.items():
        if key in keys:
            numbers.append(inner)
            copy[key] = HOLE
        else:
            copy[key] = with_holes(inner, keys, numbers)
    return copy
