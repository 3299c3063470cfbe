"""The integer SPU's routines that are written directly in assembly, because Cix cannot express them."""

from __future__ import annotations

from typing import Final

from cix.targets.spu.instructions import MEMORY_CELLS

ROUTINES: Final = {
    "enter_scope": f"""
; size -> . Makes a frame, whose first cell keeps the caller's base.
: @enter_scope$
    POPM [RAX]
    PUSHM [RAX]
    PUSH {MEMORY_CELLS}
    PUSHR RAX
    SUB
    JBE @stack_overflow$ ; RAX must stay a cell of the memory
    PUSHM [RAX]
    PUSHR RBX
    POPM [RAX]
    PUSHR RAX
    POPR RBX
    PUSHR RAX
    ADD
    POPR RAX
    RET
""",
    "stack_overflow": """
: @stack_overflow$
    PUSH 0
    PUSH 0
    DIV ; stop: stack overflow: the frames have filled the memory
""",
    "exit_scope": """
; Frees the frame.
: @exit_scope$
    PUSHR RBX
    POPR RAX
    PUSHM [RBX]
    POPR RBX
    RET
""",
    "get_local": """
; offset -> value
: @get_local$
    PUSHR RBX
    ADD
    POPR RCX
    PUSHM [RCX]
    RET
""",
    "set_local": """
; value offset ->
: @set_local$
    PUSHR RBX
    ADD
    POPR RCX
    POPM [RCX]
    RET
""",
    "divide": """
; a b -> a / b. DIV would fault on the most negative number divided by -1. It leaves b in cell 0, and RCX at that.
: @divide$
    PUSH 0
    POPR RCX
    POPM [RCX]
    PUSHM [RCX]
    PUSHM [RCX]
    PUSH -1
    JE @divide#negate$
    DIV
    RET
: @divide#negate$
    MUL
    RET
""",
    "remainder": """
; a b -> a % b. Only plain code calls it.
: @remainder$
    PUSH 0
    POPR RCX
    POPM [RCX]
    POPM [RAX]
    PUSHM [RAX]
    PUSHM [RAX]
    PUSHM [RCX]
    CALL @divide$
    PUSHM [RCX]
    MUL
    SUB
    RET
""",
    "root": """
; a -> its square root, or 0 if it is negative
: @root$
    PUSH 0
    POPR RCX
    POPM [RCX]
    PUSHM [RCX]
    PUSH 0
    JA @root#negative$
    PUSHM [RCX]
    SQRT
    RET
: @root#negative$
    PUSH 0
    RET
""",
}

CALL_POINTER: Final = """
; number -> . The machine cannot jump to a value, so a function pointer is a number.
: @call_pointer$
    POPM [RAX]{cases}
    PUSH 0
    PUSH 0
    DIV ; stop: call through a pointer that leads to no function
"""

CALL_POINTER_CASE: Final = """
    PUSHM [RAX]
    PUSH {number}
    JE {label}"""
