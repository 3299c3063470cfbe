"""What the compiler refuses by name, so that no input can exhaust its stack, memory or time."""

import os
import sys
from typing import Final

MAX_FILE_BYTES: Final = 64 << 20
MAX_NESTING: Final = 256
MAX_CHAIN_LENGTH: Final = 100_000
MAX_INCLUDE_DEPTH: Final = 200
MAX_MACRO_TOKENS: Final = 1_000_000
# A use of a macro that gives more tokens than this is large. All of a program's large uses share a limit.
LARGE_MACRO_TOKENS: Final = 100
MAX_PROGRAM_MACRO_TOKENS: Final = 3_000_000
MAX_OBJECT_SIZE: Final = 1 << 30
# Of the type that a `typedef` names, written out.
MAX_TYPE_LENGTH: Final = 1_000
_MAX_JSON_DEPTH: Final = 1_000

# Each level of nesting may hold a run of every precedence, and each pass takes a few calls for each of those.
# At its deepest, the check of one item may ask for the interface of another, which can be as deep again.
_CALLS_A_LEVEL: Final = 2 * 80


def allow_full_nesting() -> None:
    """Raises Python's limit on recursion, which lies below what `MAX_NESTING` needs in interpreted code."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), MAX_NESTING * _CALLS_A_LEVEL))


def refuse_deep_json(text: str) -> None:
    """Raises `RecursionError` for JSON that would overflow Windows' small stack before the decoder raised it."""
    if os.name != "nt" or text.count("[") + text.count("{") <= _MAX_JSON_DEPTH:
        return
    import re

    depth = 0
    for bracket in re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]+', "", text):
        depth += 1 if bracket in "[{" else -1
        if depth > _MAX_JSON_DEPTH:
            raise RecursionError
