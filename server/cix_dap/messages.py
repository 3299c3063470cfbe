"""A request as the client sent it, whose arguments are checked as they are read."""

from __future__ import annotations

from typing import Any, Final, TypeVar

Json = dict[str, Any]
_Value = TypeVar("_Value")
_KINDS: Final[dict[type, str]] = {
    int: "a whole number",
    str: "a string",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


class Refusal(Exception):
    """The request cannot be carried out. The text says why, to the user."""


class Arguments:
    """A JSON object. Null counts as absent, and a value of the wrong kind raises `Refusal`."""

    def __init__(self, fields: object, name: str = "arguments") -> None:
        self.fields: Final[Json] = {} if fields is None else _checked(name, fields, dict)

    def optional(self, name: str, kind: type[_Value]) -> _Value | None:
        value = self.fields.get(name)
        return None if value is None else _checked(name, value, kind)

    def required(self, name: str, kind: type[_Value]) -> _Value:
        value = self.optional(name, kind)
        if value is None:
            raise Refusal(f"`{name}` is missing")
        return value

    def get(self, name: str, default: _Value) -> _Value:
        value = self.optional(name, type(default))
        return default if value is None else value

    def count(self, name: str) -> int:
        """A number from 0 up, which is 0 if it is absent."""
        value = self.get(name, 0)
        if value < 0:
            raise Refusal(f"`{name}` cannot be negative")
        return value

    def address(self, name: str) -> int:
        """A string that holds a number in decimal, or in hexadecimal after `0x`."""
        text = self.required(name, str)
        try:
            return int(text, 16 if text.lstrip("-").lower().startswith("0x") else 10)
        except ValueError:
            raise Refusal(f"`{name}` must be an address, such as 4096 or 0x1000") from None

    def nested(self, name: str) -> Arguments:
        return Arguments(self.fields.get(name), name)

    def objects(self, name: str) -> list[Arguments]:
        return [Arguments(each, f"{name}[{at}]") for at, each in enumerate(self.optional(name, list) or [])]


class Request:
    def __init__(self, seq: int, command: str) -> None:
        self.seq: Final = seq
        self.command: Final = command


def spell_address(address: int) -> str:
    """Clients read it with JavaScript's `BigInt`, which takes a sign only before decimal digits."""
    return hex(address) if address >= 0 else str(address)


def _checked(name: str, value: object, kind: type[_Value]) -> _Value:
    if type(value) is not kind:
        raise Refusal(f"`{name}` must be {_KINDS[kind]}")
    return value
