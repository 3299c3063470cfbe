"""How far apart two spellings are, for every "did you mean"."""

from __future__ import annotations


def edit_distance(one: str, other: str, most: int) -> int:
    """Counts the letters to add, drop, replace or swap with a neighbour: the optimal string alignment distance.

    Any distance beyond `most` is `most + 1`. That bounds the search, whose time is linear in the names' length.
    """
    if abs(len(one) - len(other)) > most:
        return most + 1
    same, shorter = 0, min(len(one), len(other))
    while same < shorter and one[same] == other[same]:
        same += 1
    one, other = one[same:], other[same:]
    if not one or not other:
        return len(one) + len(other)
    if most == 0:
        return 1
    rests = [(one[1:], other[1:]), (one[1:], other), (one, other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return 1 + min([edit_distance(rest, other_rest, most - 1) for rest, other_rest in rests])


def closest(name: str, alternatives: list[str]) -> list[str]:
    """Picks those within one slip for every three letters, up to three, the nearest first. Case costs nothing."""
    most = min((len(name) + 1) // 3, 3)
    distances = {other: edit_distance(name.lower(), other.lower(), most) for other in alternatives if other != name}
    return sorted([other for other in distances if distances[other] <= most], key=lambda other: distances[other])
