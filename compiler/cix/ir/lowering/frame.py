"""Where a function's variables and intermediate structs live."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function
from cix.ir.lowering.context import Context
from cix.ir.values import Register, SlotAddress, Value
from cix.semantics.symbols import Global, Local, Variable
from cix.semantics.typed import Expression
from cix.semantics.types import ScalarType, Type


class Lvalue:
    """Something that can be assigned: the memory at `base` plus `offset`, or else the register `base` itself.

    If `base` is a tagged pointer, which the memory checker has yet to see, `followed` is the expression.
    """

    def __init__(
        self, base: Value, offset: int = 0, in_memory: bool = True, followed: Expression | None = None
    ) -> None:
        self.followed: Final = followed
        self.base: Final = base
        self.offset: Final = offset
        self.register: Final[Register | None] = base if isinstance(base, Register) and not in_memory else None


class Frame:
    def __init__(self, context: Context, function: Function) -> None:
        self._context: Final = context
        self._function: Final = function
        self._lvalues: Final[dict[Local, Lvalue]] = {}
        self._temporaries: Final[dict[str, list[SlotAddress]]] = {}
        self._temporaries_in_use: Final[dict[str, int]] = {}

    def lvalue_of(self, variable: Variable) -> Lvalue:
        if isinstance(variable, Global):
            return Lvalue(self._context.global_address(variable.link_name))
        assert isinstance(variable, Local)
        lvalue = self._lvalues.get(variable)
        if lvalue is None:
            lvalue = self._lvalues[variable] = self._allocate(variable)
        return lvalue

    def adopt(self, parameter: Local, address: Register) -> None:
        """Leaves a struct parameter in the copy that the caller made, at that address."""
        self._lvalues[parameter] = Lvalue(address)

    def temporary(self, struct: Type) -> SlotAddress:
        """Room for a struct until the end of the statement."""
        slots = self._temporaries.setdefault(struct.key, [])
        index = self._temporaries_in_use.get(struct.key, 0)
        self._temporaries_in_use[struct.key] = index + 1
        if index == len(slots):
            slots.append(SlotAddress(self._context.pointer, self._function.new_slot(self._context.size_of(struct))))
        return slots[index]

    def release_temporaries(self) -> None:
        self._temporaries_in_use.clear()

    def _allocate(self, local: Local) -> Lvalue:
        if local.link_name is not None:
            return Lvalue(self._context.global_address(local.link_name))
        if isinstance(local.type, ScalarType) and not local.is_address_taken:
            register = self._function.new_register(self._context.value_type(local.type), local.name, local.start)
            return Lvalue(register, in_memory=False)
        return Lvalue(SlotAddress(self._context.pointer, self._function.new_slot(local.size, local.name, local.start)))
