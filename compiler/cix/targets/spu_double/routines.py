"""The double SPU's routines that are written directly in assembly.

They need no frame, since rhx holds the way back. They keep out of the registers that variables get: besides rax and
rcx they use the scratch cells X, Y and Z.
"""

from __future__ import annotations

from typing import Final

from cix.ir.values import I8, I16, I32, U8, U16, U32
from cix.targets.machine import BAD_INT_INPUT
from cix.targets.spu_double.instructions import SCREEN_SIDE
from cix.targets.spu_double.integers import rounded, wrapped
from cix.targets.spu_double.registers import SCRATCH_CELLS

# The rows that `@pixel` reaches. A program that draws keeps its data in the rest.
SCREEN_ROWS: Final = 180
_X: Final = SCRATCH_CELLS[0]
_Y: Final = SCRATCH_CELLS[1]
_Z: Final = SCRATCH_CELLS[2]


def _block(instructions: list[str]) -> str:
    return "\n    ".join(instructions)


_WRAP: Final = """
; integer -> the same, wrapped to {type}
@wrap_{type}$:
    pop rhx
    {instructions}
    jmp rhx
"""

_BITWISE: Final = f"""
; a b -> a {{operator}} b, as an unsigned number: {{formula}}
@bit_{{name}}$:
    pop rhx
    push {{operand_weight}}
    pop {_Y}
    push {{common_weight}}
    pop {_Z}
    jmp @common_bits$
"""

# Takes one bit off both rax and rcx, which have none above it, and adds it to the top of the stack if both had it.
_COMMON_BIT: Final = """
@common_bits#{bit}$:
    push rax
    push {value}
    jb @common_bits#b{bit}$
    push rax + -{value}
    pop rax
    push rcx
    push {value}
    jb @common_bits#{below}$
    push {value}
    add
@common_bits#b{bit}$:
    push rcx
    push {value}
    jb @common_bits#{below}$
    push rcx + -{value}
    pop rcx"""
_COMMON_BITS: Final = "".join([_COMMON_BIT.format(bit=bit, below=bit - 1, value=1 << bit) for bit in range(31, 0, -1)])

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
    "compare": f"""
; a b -> a number that is 0 if they are equal, and otherwise far from 0, with the sign of a - b
@compare$:
    pop rhx
    pop {_X}
    pop rax
    push rax
    push {_X}
    ja @compare#above$
    push rax
    push {_X}
    jb @compare#below$
    push 0
    push rax
    push {_X}
    jne rhx ; two equal infinities, which cannot be subtracted
    push rax
    push {_X}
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
    pop {_X}
    pop rax
    push {_X}
    {_block(rounded(16))}
    pop {_Y} ; the high half of b
    push {_X}
    push {_Y}
    sub
    push rax
    mul
    push {_Y}
    push rax
    mul
    pop {_Y}
    push {_Y}
    push {_Y}
    {_block(rounded(32))}
    sub
    add
    jmp rhx
""",
    "divide": f"""
; a b -> a / b, rounded toward zero. It leaves a in Y, and b in Z.
@divide$:
    pop rhx
    pop {_Z}
    pop {_Y}
    push {_Z}
    push 0
    je @divide#zero$
    push {_Y}
    push {_Z}
    div
    pop rax
    jmp @truncate$
@divide#zero$:
    push -nan ; stop: division by zero
""",
    "remainder": f"""
; a b -> a % b
@remainder$:
    pop rcx
    call @divide$
    push {_Z}
    mul
    pop rax
    push {_Y}
    push rax
    sub
    jmp rcx
""",
    "divide_down": f"""
; a b -> a / b, rounded down, where b is a power of two
@divide_down$:
    pop rhx
    pop {_X}
    push 0.5 ; rules out ties
    add
    push {_X}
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
    "saturate": f"""
; number least greatest -> the number without its fraction, or the limit that it is beyond
@saturate$:
    pop rhx
    pop {_Z}
    pop {_Y}
    pop rax
    push rax
    push {_Z}
    ja @saturate#greatest$
    push rax
    push {_Y}
    jae @truncate$
    push {_Y}
    jmp rhx
@saturate#greatest$:
    push {_Z}
    jmp rhx
""",
    "truncate": f"""
; -> rax without its fraction. Other routines end by jumping here.
@truncate$:
    push rax
    {_block(rounded(0))}
    pop {_X}
    push {_X}
    push {_X}
    push rax
    sub
    push {_X}
    mul
    push 1e300
    mul
    push 0
    jbe rhx ; rounding went toward zero
    push 1
    push {_X}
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
; a b -> Y * (a + b) + Z * (a & b), with both taken as unsigned. Other routines end by jumping here.
@common_bits$:
    {_block(wrapped(32, signed=False))}
    pop rcx
    {_block(wrapped(32, signed=False))}
    pop rax
    push rax
    push rcx
    add
    pop {_X}
    push {_X}
    push {_Y}
    mul
    push 0
    push {_X}
    push 512
    jb @common_bits#8$
    push {_X}
    push 131072
    jb @common_bits#16${_COMMON_BITS}
@common_bits#0$:
    push rax
    push rcx
    mul
    add
    push {_Z}
    mul
    add
    jmp rhx
""",
    "pixel": f"""
; x y colour -> . A place off the screen is ignored.
@pixel$:
    pop rhx
    pop {_Y}
    pop {_X}
    pop rax
    push rax
    push 0
    jb rhx
    push rax
    push {SCREEN_SIDE}
    jae rhx
    push {_X}
    push 0
    jb rhx
    push {_X}
    push {SCREEN_ROWS}
    jae rhx
    push {_X}
    push {SCREEN_SIDE}
    mul
    push rax
    add
    pop rcx
    push {_Y}
    pop [rcx]
    jmp rhx
""",
}
