"""What the functions and globals of one top-level item share while they are lowered."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Function, Instruction, Module, Op, Origin
from cix.ir.values import BYTE_POINTER, CELL_POINTER, F32, F64, SIGNED, UNSIGNED, FunctionAddress, GlobalAddress, Value
from cix.semantics import symbols
from cix.semantics.platform import Platform
from cix.semantics.typed import Definitions
from cix.semantics.types import FloatingType, IntegerType, NumberType, ScalarType, Type


class Context:
    def __init__(
        self,
        definitions: Definitions,
        platform: Platform,
        checked: bool,
        prefix: str,
        checks_memory: bool,
        is_library: bool,
    ) -> None:
        self.definitions: Final = definitions
        self.platform: Final = platform
        self.checked: Final = checked
        self.checks_memory: Final = checks_memory
        self.is_library: Final = is_library
        self.prefix: Final = prefix
        self.pointer: Final[IntegerType] = BYTE_POINTER if platform.is_byte_addressed else CELL_POINTER
        self.module: Final = Module()
        self.explains_assertions = False

    def value_type(self, type: Type) -> NumberType:
        """How a value travels. A struct travels as its address."""
        if isinstance(type, IntegerType):
            return SIGNED[type.bits] if type.signed else UNSIGNED[type.bits]
        if isinstance(type, FloatingType):
            return F32 if type.bits == 32 else F64
        return self.pointer

    def result_type(self, type: Type) -> NumberType | None:
        return self.value_type(type) if isinstance(type, ScalarType) else None

    def size_of(self, type: Type) -> int:
        return self.platform.object_size(type, self.definitions.layouts)

    def global_address(self, link_name: str, offset: int = 0) -> GlobalAddress:
        return GlobalAddress(self.pointer, self.prefix + link_name, offset)

    def function_address(self, function: symbols.Function) -> FunctionAddress:
        name = self.prefix + function.link_name
        if function.hardware_call is not None and name not in self.module.functions:
            self.module.functions[name] = self._hardware_wrapper(name, function, function.hardware_call)
        return FunctionAddress(self.pointer, name)

    def _hardware_wrapper(self, name: str, function: symbols.Function, call: str) -> Function:
        """Makes a function around a hardware call, which is an instruction and so has no address of its own."""
        origin = Origin(SUPPORT_PREFIX + name, 0, 0)
        result_type = self.result_type(function.signature.result)
        wrapper = Function(name, result_type, origin)
        wrapper.parameters = [wrapper.new_register(self.value_type(type)) for type in function.signature.parameters]
        result = None if result_type is None else wrapper.new_register(result_type)
        results: list[Value] = [] if result is None else [result]
        wrapper.instructions = [
            Instruction(Op.HARDWARE, result, [*wrapper.parameters], origin, text=call),
            Instruction(Op.RETURN, None, results, origin),
        ]
        return wrapper
