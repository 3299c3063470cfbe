"""The double SPU's routines that are written directly in assembly. They need no frame: rhx holds the way back."""

from __future__ import annotations

from typing import Final

from cix.ir.values import I8, I16, I32, U8, U16, U32
from cix.targets.machine import BAD_INT_INPUT
from cix.targets.spu_double.instructions import SCREEN_SIDE
from cix.targets.spu_double.integers import rounded, wrapped

# The rows that `@pixel` reaches. A program that draws keeps its data in the rest.
SCREEN_ROWS: Final = 180


def _block(instructions: list[str]) -> str:
    return "\n    ".join(instructions)


_WRAP: Final = """
; integer -> the same, wrapped to {type}
@wrap_{type}$:
    pop rhx
    {instructions}
    jmp rhx
"""

_BITWISE: Final = """
; a b -> a {operator} b, as an unsigned number: {formula}
@bit_{name}$:
    pop rhx
    push {operand_weight}
    pop rex
    push {common_weight}
    pop rfx
    jmp @common_bits$
"""

ROUTINES: Final = {
    **{
        f"wrap_{type}": _WRAP.format(type=type, instructions=_block(wrapped(type.bits, type.signed)))
        for type in (I8, U8, I16, U16, I32, U32)
    },
    "stack_overflow": """
@stack_overflow$:
    push -nan ; stop: stack overflow: the frames have filled the memory
""",
    "call_pointer": """
; address -> . Goes on to the function, which returns to the caller.
@call_pointer$:
    pop rhx
    pop rax
    push rhx
    push rax
    push 0
    jne rax
    push -nan ; stop: call through a pointer that leads to no function
""",
    "compare": """
; a b -> a number that is 0 if they are equal, and otherwise far from 0, with the sign of a - b
@compare$:
    pop rhx
    pop rdx
    pop rax
    push rax
    push rdx
    ja @compare#above$
    push rax
    push rdx
    jb @compare#below$
    push 0
    push rax
    push rdx
    jne rhx ; two equal infinities, which cannot be subtracted
    push rax
    push rdx
    sub
    push 1e300
    mul
    push 1e300
    mul
    add
    jmp rhx
@compare#above$:
    push 1
    jmp rhx
@compare#below$:
    push -1
    jmp rhx
""",
    "multiply": f"""
; a b -> a number whose low 32 bits are those of a * b, which may be too long for a double
@multiply$:
    pop rhx
    pop rdx
    pop rax
    push rdx
    {_block(rounded(16))}
    pop rex ; the high half of b
    push rdx
    push rex
    sub
    push rax
    mul
    push rex
    push rax
    mul
    pop rex
    push rex
    push rex
    {_block(rounded(32))}
    sub
    add
    jmp rhx
""",
    "divide": """
; a b -> a / b, rounded toward zero. It leaves a in rex, and b in rfx.
@divide$:
    pop rhx
    pop rfx
    pop rex
    push rfx
    push 0
    je @divide#zero$
    push rex
    push rfx
    div
    pop rax
    jmp @truncate$
@divide#zero$:
    push -nan ; stop: division by zero
""",
    "remainder": """
; a b -> a % b
@remainder$:
    pop rcx
    call @divide$
    push rfx
    mul
    pop rax
    push rex
    push rax
    sub
    jmp rcx
""",
    "divide_down": f"""
; a b -> a / b, rounded down, where b is a power of two
@divide_down$:
    pop rhx
    pop rdx
    push 0.5 ; rules out ties
    add
    push rdx
    div
    push 0.5
    sub
    {_block(rounded(0))}
    jmp rhx
""",
    "power_of_two": f"""
; count -> 2 to the power of count modulo 64, but at most 2^32
@power_of_two$:
    pop rhx
    {_block(wrapped(6, signed=False))}
    pop rax
    push 2
    push rax
    push 32
    jb @power_of_two#small$
    push 32
    pop rax
@power_of_two#small$:
    push rax
    pow
    jmp rhx
""",
    "root": """
; integer -> its square root, rounded down, or 0 if it is negative
@root$:
    pop rhx
    pop rax
    push 0
    push rax
    push 0
    jb rhx
    push rax
    add
    sqrt
    pop rax
    jmp @truncate$
""",
    "require_int": f"""
; number -> the same, if it is an int
@require_int$:
    pop rhx
    pop rax
    push rax
    push {I32.maximum}
    ja @require_int#refuse$
    push rax
    push {I32.minimum}
    jb @require_int#refuse$
    push rax
    push rax
    {_block(rounded(0))}
    push rax
    sub
    push 1e300
    mul
    push 1e300
    mul
    push 0
    je rhx
@require_int#refuse$:
    push -nan ; stop: {BAD_INT_INPUT}
""",
    "saturate": """
; number least greatest -> the number without its fraction, or the limit that it is beyond
@saturate$:
    pop rhx
    pop rfx
    pop rex
    pop rax
    push rax
    push rfx
    ja @saturate#greatest$
    push rax
    push rex
    jae @truncate$
    push rex
    jmp rhx
@saturate#greatest$:
    push rfx
    jmp rhx
""",
    "truncate": f"""
; -> rax without its fraction. Other routines end by jumping here.
@truncate$:
    push rax
    {_block(rounded(0))}
    pop rdx
    push rdx
    push rdx
    push rax
    sub
    push rdx
    mul
    push 1e300
    mul
    push 0
    jbe rhx ; rounding went toward zero
    push 1
    push rdx
    push 0
    ja @truncate#down$
    add
    jmp rhx
@truncate#down$:
    sub
    jmp rhx
""",
    "bit_and": _BITWISE.format(
        name="and", operator="&", formula="their common bits", operand_weight=0, common_weight=1
    ),
    "bit_or": _BITWISE.format(name="or", operator="|", formula="a + b - (a & b)", operand_weight=1, common_weight=-1),
    "bit_xor": _BITWISE.format(
        name="xor", operator="^", formula="a + b - 2 * (a & b)", operand_weight=1, common_weight=-2
    ),
    "common_bits": f"""
; a b -> rex * (a + b) + rfx * (a & b), with both taken as unsigned. Other routines end by jumping here.
@common_bits$:
    {_block(wrapped(32, signed=False))}
    pop rdx
    {_block(wrapped(32, signed=False))}
    pop rax
    push rax
    push rdx
    add
    push rex
    mul
    push 4294967296
    pop rcx ; the bit
@common_bits#next$:
    push rax
    push rdx
    mul
    push 0
    je rhx ; one of them has no bits left
@common_bits#halve$:
    push rcx
    push 2
    div
    pop rcx
    push rax
    push rcx
    jae @common_bits#in_a$
    push rdx
    push rcx
    jb @common_bits#halve$
    jmp @common_bits#in_b$
@common_bits#in_a$:
    push rax
    push rcx
    sub
    pop rax
    push rdx
    push rcx
    jb @common_bits#next$
    push rcx
    push rfx
    mul
    add
@common_bits#in_b$:
    push rdx
    push rcx
    sub
    pop rdx
    jmp @common_bits#next$
""",
    "pixel": f"""
; x y colour -> . A place off the screen is ignored.
@pixel$:
    pop rhx
    pop rex
    pop rdx
    pop rax
    push rax
    push 0
    jb rhx
    push rax
    push {SCREEN_SIDE}
    jae rhx
    push rdx
    push 0
    jb rhx
    push rdx
    push {SCREEN_ROWS}
    jae rhx
    push rdx
    push {SCREEN_SIDE}
    mul
    push rax
    add
    pop rcx
    push rex
    pop [rcx]
    jmp rhx
""",
}
