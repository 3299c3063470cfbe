"""A block IR program in memory: a list of blocks in the order of execution, numbered as the real tools do."""

from __future__ import annotations

from typing import Final

# Kinds of block.
NONE: Final = 0
START: Final = 1
END: Final = 2
BEGIN_FUNCTION: Final = 3
END_FUNCTION: Final = 4
CALL: Final = 5
RETURN: Final = 6
SELECT: Final = 7
ADD_INDEX: Final = 8
MOVE: Final = 9
SWAP: Final = 10
COMPARE: Final = 11
TEST: Final = 12
MATH: Final = 13
JUMP: Final = 14
READ: Final = 15
PRINT: Final = 16
SET_FPS: Final = 17
SHOW: Final = 18

# Subtypes. Those of COMPARE and MATH count from 1, in the order of the tree's operators.
ALWAYS: Final = 1
IF_ZERO: Final = 2
IF_NOT_ZERO: Final = 3
SUBTYPE_COUNTS: Final = {COMPARE: 6, MATH: 10, JUMP: 3}

# Types of operand.
ABSENT: Final = 0
DOUBLE: Final = 1
INTEGER: Final = 2
LOCAL: Final = 4
GLOBAL: Final = 8
ARGUMENT: Final = 16
ELEMENT: Final = 32
STACK: Final = 64
REGISTER: Final = 128
BLOCK: Final = 256


class Variable:
    """A run of cells, in a frame or among the globals. A file has only cell numbers, so its reader infers these."""

    def __init__(self, name: str, cell: int, size: int, is_array: bool, start: int, end: int) -> None:
        self.name: Final = name
        self.cell: Final = cell
        self.size: Final = size
        self.is_array: Final = is_array
        self.start: Final = start
        self.end: Final = end


class Operand:
    """A block's operand.

    A DOUBLE has a `number`, and every other type a `payload`: for a BLOCK, its index in the list.
    """

    def __init__(self, type: int, payload: int = 0, variable: Variable | None = None, number: float = 0.0) -> None:
        self.type: Final = type
        self.payload = payload
        self.number: Final = number
        # What a LOCAL or a GLOBAL belongs to.
        self.variable = variable


NOTHING: Final = Operand(ABSENT)
ON_STACK: Final = Operand(STACK)


class Block:
    def __init__(self, kind: int, first: Operand, second: Operand, destination: Operand, subtype: int) -> None:
        self.kind: Final = kind
        self.first = first
        self.second: Final = second
        self.destination: Final = destination
        self.subtype: Final = subtype
        # Its place in the file that was read; and in the original source, as the format writes that.
        self.start = 0
        self.end = 0
        self.debug = "{}"


class Signature:
    def __init__(self, name: str, parameters: list[Operand]) -> None:
        self.name: Final = name
        self.parameters: Final = parameters


class BlockProgram:
    """A whole program of blocks: START, code that sets the globals and calls the entry, END; then the functions."""

    def __init__(self) -> None:
        self.blocks: Final[list[Block]] = []
        self.globals: Final[list[Variable]] = []
        # By the index of the function's BEGIN_FUNCTION.
        self.signatures: Final[dict[int, Signature]] = {}
