"""What a CHECK instruction asks of the emulator's memory checker (`targets/checking`).

In a build with these checks, a pointer is *tagged*: its upper bits name the object that it came from. Copies and
arithmetic keep the tag at no cost. Whatever needs the bare address, an access above all, gets it from a CHECK.
"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING, Final, final

if TYPE_CHECKING:
    from cix.ir.instructions import Origin


class Kind(Enum):
    """What a check does. Below, `a` and `b` are the operands."""

    # Accesses of `size` units at the pointer `a` plus `offset`. Each gives the address of `a`.
    READ = "read"
    WRITE = "write"
    UPDATE = "update"  # A write such as `++`, whose result is as arbitrary as what was there.
    INDEX = "index"  # Gives `a`, which must be below `length`, or only not negative if that is OPEN_END.
    STRING = "string"  # The string at `a`, of length `b`, must lie within its object.
    BUFFER = "buffer"  # Any of the `b` bytes at `a` may be written.
    CALL = "call"  # Gives `a`, which must be a function's address.

    # Each of these gives a tagged pointer, for the object of `size` units at the address `a`.
    LOCAL = "local"
    GLOBAL = "global"
    LITERAL = "literal"
    MEMBER = "member"  # An array within the object of the pointer `a`.
    TEMPORARY = "temporary"  # A struct that is a mere value. It is no object, so its pointer may reach anything.
    END = "end"  # The scope of the local at `a` ends.

    # Operations that tags would disturb.
    WIDEN = "widen"  # A cast of `a` to a pointer to the struct `element`, which may hold the member that `a` is in.
    TO_INTEGER = "to_integer"
    AS_NUMBER = "as_number"  # The same for an integer `a` that holds a pointer's bits. Any other is given as it is.
    FROM_INTEGER = "from_integer"
    ORDER = "order"  # 0, 1 or 2, as the address of `a` is below, at or above that of `b`.
    DIFFERENCE = "difference"

    # The library's allocator. CALLER precedes the user's call.
    CALLER = "caller"
    ALLOCATED = "allocated"  # `malloc` returns `a` for the size `b`. Gives the block's pointer.
    CLEARED = "cleared"  # `calloc` returns `a`, and this gives it.
    FREE = "free"  # `free` is given `a`.
    RESIZE = "resize"  # `realloc` is given `a`. Gives a pointer that may reach all of the block's room.
    RESIZED = "resized"  # `realloc` returns `a` for the size `b`. Gives the block's pointer.

    # In `main`, and before an `@exit`.
    START = "start"
    ROOT = "root"  # At the end, a local holds the pointer `a` or, if `size` is not 0, lies at that address.
    FINISH = "finish"
    EXIT = "exit"

    # Each of these gives the exact result, which must fit a `long` of 32 bits.
    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    DIVIDE = "divide"


# The length of a last member, which may run on to the end of its object.
OPEN_END: Final = -1


@final
class Check:
    """One place where the checker is called. Its `origin` is the expression that a message quotes."""

    def __init__(self, kind: Kind, origin: Origin, size: int = 0, offset: int = 0) -> None:
        self.kind = kind
        self.origin: Final = origin
        self.size: Final = size
        self.offset: Final = offset
        # The variable or the member, and where a local is declared.
        self.name = ""
        self.declared: Origin | None = None
        # The array is a row of that variable or member; or, without a name, one that a pointer leads to.
        self.is_row = False
        # The type of an array's elements or of a pointer's target, its size, and the array's length.
        self.element = ""
        self.stride = 0
        self.length = 0
        # What an access reads is sure to decide a branch.
        self.is_decisive = False
        self.operand_count = 0
        self.has_result = False
