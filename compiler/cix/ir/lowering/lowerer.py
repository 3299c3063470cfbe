"""The state of lowering one function's expressions. The topic modules are functions of it, and recurse through it."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.ir.instructions import Origin
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.frame import Frame
from cix.ir.lowering.memory import MemoryChecks
from cix.ir.values import I32, Constant, Register, Value
from cix.semantics import typed
from cix.semantics.types import StructType, Type

# Stands for the value of a `void` expression, which nothing reads.
NOTHING: Final = Constant(I32, 0)


class Lowerer:
    """Lowers expressions, strictly from left to right. The value of a struct is its address."""

    def __init__(self, context: Context, code: Emitter, frame: Frame, memory: MemoryChecks | None) -> None:
        self.context: Final = context
        self.code: Final = code
        self.owner: Final = code.function.name
        self.frame: Final = frame
        self.memory: Final = memory
        # A cell is as wide as an `int` anyway, and a check for overflow must see the whole result.
        self.shortens: Final = context.platform.is_byte_addressed and not context.checked

    @abstractmethod
    def value(self, node: typed.Expression) -> Value:
        """Evaluates an expression. The result may be a variable's own register: see `Emitter.as_it_was`."""

    @abstractmethod
    def effect(self, node: typed.Expression) -> None:
        """Evaluates an expression whose value is dropped."""

    @abstractmethod
    def struct_into(self, node: typed.Expression, destination: Value, assignment: Origin | None = None) -> None:
        """Puts a struct at an address. Nothing is written until all is evaluated, so `node` may read what is there."""

    def origin(self, node: typed.Node) -> Origin:
        return Origin(self.owner, node.start, node.end, self.code.statement)

    def new_result(self, type: Type) -> Register | None:
        """Makes a register for a value of the type, if it is a scalar."""
        result_type = self.context.result_type(type)
        return None if result_type is None else self.code.function.new_register(result_type)

    def new_destination(self, type: Type) -> Value | None:
        """Finds room for a value of the type, if it is a struct."""
        return self.frame.temporary(type) if isinstance(type, StructType) else None
