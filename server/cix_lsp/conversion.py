"""Between JSON data and lsprotocol's classes: the cattrs converter that pygls uses, and the wording of its errors."""

from __future__ import annotations

from enum import Enum, EnumType
from functools import cache
from typing import Final

import attrs
from cattrs import Converter, transform_error
from lsprotocol import types as lsp
from lsprotocol.converters import get_converter

from cix_lsp.changes import read_changes

_MOST_MISTAKES: Final = 3


def make_converter() -> Converter:
    """Makes the converter. Unlike pygls's, it makes no new class for each object in a message of an unknown method."""
    converter = get_converter()
    for kind in vars(lsp).values():
        if isinstance(kind, EnumType):
            converter.register_structure_hook(kind, _member_or_value)
    converter.register_structure_hook(lsp.DidChangeTextDocumentParams, lambda params, kind: read_changes(params))
    converter.register_unstructure_hook(lsp.ResponseErrorMessage, _failure_with_id)
    return converter


def plain(value: object) -> object:
    """The JSON data for one of lsprotocol's objects. Raises `TypeError` for anything else."""
    if not attrs.has(type(value)):
        raise TypeError(f"a {type(value).__name__} has no form in JSON")
    return _shared_converter().unstructure(value)


def describe_mistakes(error: BaseException) -> str:
    """Says which fields of a message the converter refused, as the protocol spells them, and why."""
    mistakes: list[str] = []
    for line in transform_error(error, "", _reason)[:_MOST_MISTAKES]:
        reason, _, path = line.rpartition(" @ ")
        first, *rest = path.lstrip(".").split("_")
        field = first + "".join(word[:1].upper() + word[1:] for word in rest)
        mistakes.append(f"`{field}` {reason}" if field else f"the message {reason}")
    return "; ".join(mistakes)


def _reason(error: BaseException, expected: type | None) -> str:
    if isinstance(error, KeyError):
        return "is missing"
    return f"is wrong: {str(error).rstrip('.')}" if isinstance(error, ValueError) else "has the wrong type"


def _failure_with_id(failure: lsp.ResponseErrorMessage) -> dict[str, object]:
    """The JSON data of an error response. lsprotocol would leave out an id that is null, which JSON-RPC requires."""
    return {"jsonrpc": "2.0", "id": failure.id, "error": failure.error}


def _member_or_value(value: object, enumeration: type[Enum]) -> object:
    """Gives an enumeration's member, or else the bare value: a newer client may send one that we do not know."""
    try:
        return enumeration(value)
    except ValueError:
        return value


_shared_converter = cache(get_converter)
