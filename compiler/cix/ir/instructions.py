"""The IR: functions are flat lists of three-address instructions over virtual registers.

Operators mean what they mean in Cix (`cix.semantics.arithmetic`). Sizes and offsets are in the
target's unit, bytes or cells. Nothing here knows a position in a file, only offsets in a chunk.
"""

from __future__ import annotations

from enum import Enum
from typing import Final

from cix.ir.memory_checks import Check
from cix.ir.statements import Binding, Statement
from cix.ir.values import Register, Slot, Value
from cix.semantics.symbols import Variable
from cix.semantics.types import NumberType, Type

# Starts the name of all that the compiler adds to a program, so that it collides with nothing and has no source line.
SUPPORT_PREFIX: Final = "@"


class Op(Enum):
    """What an instruction does.

    Below, `a`, `b` and `c` are the operands in order. Unless noted, they and the result have one type.
    """

    COPY = "copy"
    CONVERT = "convert"  # From the type of `a` to the result's.
    NEGATE = "negate"
    COMPLEMENT = "complement"
    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    DIVIDE = "divide"  # An integer `b` of zero stops the program, here and in REMAINDER.
    REMAINDER = "remainder"
    AND = "and"
    OR = "or"
    XOR = "xor"
    SHIFT_LEFT = "shift_left"  # The count `b` has any integer type, here and in SHIFT_RIGHT.
    SHIFT_RIGHT = "shift_right"
    COMPARE = "compare"  # An I32: 1 if `a relation b`, else 0.

    SQRT = "sqrt"  # Of an F64; or an integer's root, rounded down, which is 0 for a negative one.
    SIN = "sin"
    COS = "cos"
    LN = "ln"
    POW = "pow"

    LOAD = "load"  # The value at address `a` plus `amount`.
    STORE = "store"  # Puts `b` at address `a` plus `amount`.
    COPY_BLOCK = "copy_block"  # Copies `amount` units from address `b` to address `a`: the same, or apart.
    ZERO_BLOCK = "zero_block"  # Clears `amount` units at address `a`.

    LABEL = "label"  # Defines `labels[0]`.
    JUMP = "jump"  # To `labels[0]`.
    BRANCH = "branch"  # To `labels[0]` if `a relation b`; otherwise on to the next instruction.
    SWITCH = "switch"  # To `labels[i]` if `a` equals the constant `operands[i]`; otherwise to `labels[0]`.
    CALL = "call"  # Calls `a` with the other operands. It has a result exactly when the callee returns one.
    RETURN = "return"  # With `a`, if the function has a result.
    TRAP = "trap"  # Stops the program with an error, whose cause is `text`.
    EXIT = "exit"  # Ends the program, with the I32 `a` as the result of `main`.
    CHECK = "check"  # Has the emulator's memory checker do `check`. Only a build that is made for running has it.

    HARDWARE = "hardware"  # Calls `text`, a `Device::Method`, with the operands in declared order.
    OUT = "out"  # Prints the number `a` and a line break.
    OUT_STRING = "out_string"  # Prints the string at `a` and a line break.
    IN = "in"  # Reads a number of the result's type, I32 or F64.
    PIXEL = "pixel"  # Sets the pixel at the I32s `a`, `b` to the colour `c`, if it is on the screen.
    SHOW = "show"
    FPS = "fps"

    # An enumeration's own hash runs in the interpreter, and makes a look-up in a table ten times as slow.
    __hash__ = object.__hash__


# Cix's spelling of each arithmetic instruction of two operands.
OPERATORS: Final = {
    Op.ADD: "+",
    Op.SUBTRACT: "-",
    Op.MULTIPLY: "*",
    Op.DIVIDE: "/",
    Op.REMAINDER: "%",
    Op.AND: "&",
    Op.OR: "|",
    Op.XOR: "^",
    Op.SHIFT_LEFT: "<<",
    Op.SHIFT_RIGHT: ">>",
}


class Relation(Enum):
    """The exact relations are false for a NaN, except for NOT_EQUAL.

    The near ones compare F64s as the double SPU does: values less than 1e-6 apart are equal.
    """

    EQUAL = "=="
    NOT_EQUAL = "!="
    LESS = "<"
    LESS_EQUAL = "<="
    GREATER = ">"
    GREATER_EQUAL = ">="
    NEAR_EQUAL = "~=="
    NEAR_NOT_EQUAL = "~!="
    NEAR_LESS = "~<"
    NEAR_LESS_EQUAL = "~<="
    NEAR_GREATER = "~>"
    NEAR_GREATER_EQUAL = "~>="

    __hash__ = object.__hash__


class Origin:
    """The source of an instruction: a span in the chunk that defines the function or global called `owner`.

    It is part of a `statement`, unless it is a prologue's or the optimiser has moved it out of its statement.
    Code that was inlined also has the origin of the `call` that it replaced.
    """

    def __init__(
        self, owner: str, start: int, end: int, statement: Statement | None = None, call: Origin | None = None
    ) -> None:
        self.owner: Final = owner
        self.start: Final = start
        self.end: Final = end
        self.statement: Final = statement
        self.call: Final = call
        # Whether the instruction assigns its result on behalf of a later statement.
        self.is_early = False

    def copy(self, call: Origin | None) -> Origin:
        """Copies the origin, as part of that inlined call."""
        copy = Origin(self.owner, self.start, self.end, self.statement, call)
        copy.is_early = self.is_early
        return copy

    def early(self) -> Origin:
        """Copies the origin for code that assigns its result on behalf of a later statement."""
        copy = self.copy(self.call)
        copy.is_early = True
        return copy

    def moved(self) -> Origin:
        """Copies the origin for code that no longer runs when its statement does."""
        return Origin(self.owner, self.start, self.end, None, None if self.call is None else self.call.moved())

    def is_within(self, statement: Statement | None) -> bool:
        """Whether the code is part of the statement, or of a call that was inlined into it."""
        return self.statement is statement or (self.call is not None and self.call.is_within(statement))


class Assignment(Origin):
    """The origin of an assignment to memory, which also knows the span and the type of its target."""

    def __init__(self, whole: Origin, target_start: int, target_end: int, type: Type) -> None:
        super().__init__(whole.owner, whole.start, whole.end, whole.statement, whole.call)
        self.target_start: Final = target_start
        self.target_end: Final = target_end
        self.type: Final = type


_NO_LABELS: Final[list[int]] = []


class Instruction:
    def __init__(
        self,
        op: Op,
        result: Register | None,
        operands: list[Value],
        origin: Origin,
        labels: list[int] = _NO_LABELS,
        relation: Relation = Relation.EQUAL,
        amount: int = 0,
        text: str = "",
    ) -> None:
        self.op = op
        self.result = result
        self.operands = operands
        self.origin = origin
        # Shared between instructions: replace the list, never change it.
        self.labels = labels
        self.relation = relation
        self.amount = amount
        self.text = text
        self.check: Check | None = None
        # What the optimiser proved about an integer instruction. A code generator may use it, or ignore it.
        # No operand is negative or has its top bit set, so signed and unsigned code agree.
        self.is_nonnegative = False
        # The exact result fits the result's type, so it needs no wrapping.
        self.never_wraps = False
        # The exact result is less than 2**30 from zero, so that an address can be added to it.
        self.is_small = False

    def ends_flow(self) -> bool:
        """Whether control never goes on to the next instruction."""
        op = self.op
        return op is Op.JUMP or op is Op.RETURN or op is Op.SWITCH or op is Op.TRAP or op is Op.EXIT

    def copy(self) -> Instruction:
        """Forgets what was proved, since that holds only where the original stands."""
        operands = self.operands.copy()
        copy = Instruction(
            self.op, self.result, operands, self.origin, self.labels, self.relation, self.amount, self.text
        )
        copy.check = self.check
        return copy


class InlinedCall:
    """How the values of a function, as it was `lowered`, appear in a caller that it was inlined into."""

    def __init__(
        self,
        lowered: Function,
        arguments: dict[Register, Value],
        registers: dict[Register, Register],
        slots: dict[Slot, Slot],
    ) -> None:
        self.lowered: Final = lowered
        self.arguments: Final = arguments
        self.registers: Final = registers
        self.slots: Final = slots


class Function:
    """One function's IR. Control never runs off its end, and on every path a register is assigned before it is read.

    A struct argument is the address of a copy that the callee owns. A struct result is written to an address that is
    passed before all other arguments.
    """

    def __init__(self, name: str, result_type: NumberType | None, origin: Origin) -> None:
        self.name: Final = name
        self.result_type: Final = result_type
        self.origin: Final = origin
        self.parameters: list[Register] = []
        self.slots: list[Slot] = []
        self.instructions: list[Instruction] = []
        self.register_count = 0
        self.slot_count = 0
        self.label_count = 0
        # The rest is for debug information. `scope` is the last parameter of the source, which links to the others.
        self.scope: Binding | None = None
        # What this is a rewritten copy of, as it was lowered.
        self.lowered: Function | None = None
        # By the origin of the call.
        self.inlined: dict[Origin, InlinedCall] = {}
        # The assignments that loop rotation has made a second time.
        self.repeated: list[tuple[Origin, Register]] = []

    def without_code(self) -> Function:
        """A function with the same parameters, slots and numbering, for a rewritten copy of the instructions."""
        empty = Function(self.name, self.result_type, self.origin)
        empty.parameters, empty.slots = self.parameters, self.slots.copy()
        empty.register_count, empty.slot_count = self.register_count, self.slot_count
        empty.label_count = self.label_count
        empty.lowered, empty.inlined, empty.repeated = self.lowered or self, self.inlined.copy(), self.repeated.copy()
        return empty

    def new_register(self, type: NumberType, name: str = "", declared: int = -1) -> Register:
        self.register_count += 1
        return Register(type, self.register_count - 1, name, declared)

    def new_slot(self, size: int, name: str = "", declared: int = -1) -> Slot:
        self.slots.append(Slot(self.slot_count, size, name, declared))
        self.slot_count += 1
        return self.slots[-1]

    def new_label(self) -> int:
        self.label_count += 1
        return self.label_count - 1


class Global:
    """Zeroed memory, but for `values`: constants or addresses other than a slot's, each at its offset.

    An `address` other than -1 fixes where it lies. Tree files need that: they draw by writing to the first cells.
    """

    def __init__(
        self, name: str, size: int, values: list[tuple[int, Value]], origin: Origin, address: int = -1
    ) -> None:
        self.name: Final = name
        self.size: Final = size
        self.values: Final = values
        self.origin: Final = origin
        self.address: Final = address
        # The top-level variable of the source that it is, if any.
        self.variable: Variable | None = None
        self.is_literal = False


# In a build for tests, the global in which a failed assertion leaves its operands, `COMPARED_SIZE` units apart.
COMPARED: Final = ".compared"
COMPARED_SIZE: Final = 8


class Comparand:
    """One side of an asserted comparison. It is compared as `type`, and the source gives it `written_type`."""

    def __init__(self, origin: Origin, type: Type, written_type: Type) -> None:
        self.origin: Final = origin
        self.type: Final = type
        self.written_type: Final = written_type


class Module:
    """Functions and globals by name. Names may hold any characters; those of support routines start with `@`."""

    def __init__(self) -> None:
        self.functions: Final[dict[str, Function]] = {}
        self.globals: Final[dict[str, Global]] = {}
        # By the origin of its trap, the two sides of each assertion that fills `COMPARED`.
        self.comparisons: Final[dict[Origin, list[Comparand]]] = {}
