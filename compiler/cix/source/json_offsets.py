"""Finding a value in JSON text, since the standard decoder keeps no positions. The decoder still does the reading."""

from __future__ import annotations


def offset_in_json(text: str, path: list[str | int]) -> int:
    """Where the element or the member that these indexes and keys lead to starts. The text must be valid JSON."""
    start = value = _next_token(text, 0)
    for step in path:
        start, value = _children(text, value)[step]
    return start


def _children(text: str, opening: int) -> dict[str | int, tuple[int, int]]:
    """For each index of an array or key of an object: where its entry starts, and where its value does."""
    import json

    decoder = json.JSONDecoder()
    children: dict[str | int, tuple[int, int]] = {}
    start = _next_token(text, opening + 1)
    while text[start] not in "]}":
        step: str | int = len(children)
        value = start
        if text[opening] == "{":
            step, end = decoder.raw_decode(text, start)
            value = _next_token(text, end)
        children[step] = (start, value)
        start = _next_token(text, decoder.raw_decode(text, value)[1])
    return children


def _next_token(text: str, offset: int) -> int:
    while text[offset] in " \t\r\n,:":
        offset += 1
    return offset
