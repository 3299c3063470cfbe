"""Integer arithmetic on a machine that has only doubles, and no instruction that rounds.

An integer is held as its own value, and never as -0. Adding 1.5 * 2^52 to a smaller number pushes its fraction
out of the double, so subtracting that again leaves it rounded to the nearest integer. Scaled by 2^n, the same
trick rounds to a multiple of 2^n.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.types import IntegerType
from cix.targets.spu_double.numerals import numeral_for

# The largest magnitude that `wrapped` takes: up to here, a double has room for a half.
MAX_EXACT: Final = 1 << 51


def rounded(bits: int) -> list[str]:
    """Rounds the top of the stack to the nearest multiple of 2^bits."""
    shifter = f"push 0x1.8p{52 + bits}"
    return [shifter, "add", shifter, "sub"]


def range_test(register: str, type: IntegerType, has_grown: bool, target: str) -> list[str]:
    """Jumps only if the result in the register fits the type, and nearly always then.

    An unsigned one can be out of range only above if it `has_grown`, and otherwise only below.
    """
    if not type.signed:
        limit, jump = (type.maximum, "jbe") if has_grown else (0, "jae")
        return [f"push {register}", f"push {limit}", f"{jump} {target}"]
    # This number absorbs what is less than half its last place. That place is odd, so a tie does not round to it.
    absorber = numeral_for(float((3 << 51) + 1 << type.bits))
    return [f"push {register} + {absorber}", f"push {absorber}", f"je {target}"]


def wrapped(bits: int, signed: bool) -> list[str]:
    """Wraps the integer on top of the stack to that many bits, using rax."""
    # The offset centres the wanted range on zero, and its half rules out ties.
    offset = 0.5 if signed else 0.5 - float(1 << (bits - 1))
    return ["pop rax", "push rax", f"push rax + {numeral_for(offset)}", *rounded(bits), "sub"]
