"""Numbers as C's `strtod` reads them, in the assembly and in the machine's input."""

from __future__ import annotations

import math
import re
from typing import Final

NUMERAL: Final = re.compile(
    r"[+-]?(?:0x(?:[0-9a-f]+(?:\.[0-9a-f]*)?|\.[0-9a-f]+)(?:p[+-]?[0-9]+)?"
    r"|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?|nan)",
    re.IGNORECASE | re.ASCII,
)


def numeral_value(numeral: str) -> float:
    if "x" not in numeral.lower():
        return float(numeral)
    try:
        return float.fromhex(numeral)
    except OverflowError:
        return -math.inf if numeral.startswith("-") else math.inf


def numeral_for(value: int | float) -> str:
    """The assembler's spelling of a value. A number must start with a digit or a minus sign, and `+` separates."""
    if isinstance(value, int):
        return str(value)
    if math.isnan(value):
        return "-nan"
    return repr(value).replace("inf", "1e999").replace("e+", "e").removesuffix(".0")
