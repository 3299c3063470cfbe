"""C's ways to spell a primitive type in several words."""

from __future__ import annotations

from typing import Final

PRIMITIVE_WORDS: Final = frozenset(["unsigned", "signed", "char", "short", "int", "long", "double"])

# By the words other than the sign, in alphabetical order: the type without a sign, the signed and the unsigned one.
_INT: Final = ("int", "int", "uint")
_SHORT: Final = ("short", "short", "ushort")
_LONG: Final = ("long", "long", "ulong")
_NAMES: Final = {
    "": _INT,
    "int": _INT,
    "char": ("byte", "sbyte", "byte"),
    "short": _SHORT,
    "int short": _SHORT,
    **dict.fromkeys(["long", "int long", "long long", "int long long"], _LONG),
    "double long": ("double", "", ""),
}


def primitive_spelled(words: list[str]) -> str:
    """Gives Cix's name for the type that C spells with these words, in any order; or an empty string."""
    signs = [word for word in words if word == "signed" or word == "unsigned"]
    names = _NAMES.get(" ".join(sorted([word for word in words if word not in signs])))
    if names is None or len(signs) > 1:
        return ""
    return names[0] if not signs else names[1] if signs[0] == "signed" else names[2]
