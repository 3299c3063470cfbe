"""JSON that is text already, so that the parts of a long message can be cached and joined without encoding them again.

Nothing else in the server puts JSON text together.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Iterable
from typing import Final

from cix_lsp.conversion import plain

# Stands in plain data for a value that is filled in after encoding. Being random, it occurs in no user's text.
HOLE: Final = uuid.uuid4().hex

_QUOTED_HOLE: Final = f'"{HOLE}"'
_ENCODER: Final = json.JSONEncoder(default=plain, check_circular=False, separators=(",", ":"))


class Encoded:
    """The JSON text of one value; or, inside `array` only, of a run of values."""

    def __init__(self, text: str) -> None:
        self.text: Final = text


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


def run(values: object) -> Encoded:
    """Encodes the elements of a list, which may be empty, as a part for `array`."""
    return Encoded(_ENCODER.encode(values)[1:-1])


def array(parts: Iterable[Encoded]) -> Encoded:
    return Encoded("[" + ",".join([part.text for part in parts if part.text]) + "]")


def record(members: dict[str, object]) -> Encoded:
    """A JSON object, some of whose values are encoded already. The names are our own, and need no escapes."""
    pairs = [f'"{name}":{encode(value).text}' for name, value in members.items()]
    return Encoded("{" + ",".join(pairs) + "}")


def fill_hole(message: bytes, value: Encoded) -> bytes:
    """Puts the value in place of the `HOLE` in a message that another encoder has written."""
    return message.replace(_QUOTED_HOLE.encode(), value.text.encode())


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
