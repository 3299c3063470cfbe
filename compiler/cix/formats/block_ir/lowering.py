"""Turns blocks into the compiler's own IR, by following what each one does to the stack."""

from __future__ import annotations

from typing import Final

from cix.formats.block_ir import blocks
from cix.formats.block_ir.blocks import Block, BlockProgram, Operand, Signature, Variable
from cix.formats.cursor import Malformed
from cix.ir.instructions import SUPPORT_PREFIX, Function, Global, Instruction, Module, Op, Origin, Relation
from cix.ir.lowering.emitter import Emitter
from cix.ir.statements import Binding, Statement
from cix.ir.values import (
    CELL_POINTER,
    F64,
    I32,
    Constant,
    FunctionAddress,
    GlobalAddress,
    Register,
    Slot,
    SlotAddress,
    Value,
    number,
)
from cix.semantics import symbols
from cix.semantics.symbols import Local
from cix.semantics.types import DOUBLE, ArrayType, Type
from cix.source.limits import MAX_NESTING

# The function that sets the globals and calls the program's own entry.
ENTRY: Final = "start_up"
_MATH: Final = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE, Op.POW, Op.SQRT, Op.SIN, Op.COS, Op.LN, Op.NEGATE)
_BINARY_MATH_COUNT: Final = 5
_RELATIONS: Final = [Relation("~" + operator) for operator in (">", "<", "!=", "==", ">=", "<=")]
_ZERO: Final = Constant(F64, 0.0)


def lower_blocks(program: BlockProgram) -> Module:
    """Lowers a block program to the IR. Origins are offsets in the file that was read. Raises `Malformed`."""
    module = Module()
    names = _link_names(program)
    for variable in program.globals:
        name = names[variable]
        module.globals[name] = Global(
            name, variable.size, [], Origin(name, variable.start, variable.end), variable.cell
        )
        module.globals[name].variable = symbols.Global(variable.name, name, _type_of(variable), False, None)
    starts = [0, *program.signatures]
    for start, end in zip(starts, [*starts[1:], len(program.blocks)], strict=True):
        while program.blocks[end - 1].kind == blocks.NONE:
            end -= 1
        function = _Lowering(program, names, start, end).lower()
        module.functions[function.name] = function
    return module


def _link_names(program: BlockProgram) -> dict[Signature | Variable, str]:
    """Gives each function and variable a unique link name.

    In a tree, a function and a variable may share a name, and a name may look like a support routine's.
    """
    names: dict[Signature | Variable, str] = {}
    taken = {ENTRY}
    items: list[Signature | Variable] = [*program.signatures.values(), *program.globals]
    for item in items:
        name = item.name
        while name in taken or name.startswith(SUPPORT_PREFIX):
            name = "_" + name
        taken.add(name)
        names[item] = name
    return names


def _type_of(variable: Variable) -> Type:
    return ArrayType(DOUBLE, variable.size) if variable.is_array else DOUBLE


class _Lowering:
    """Lowers the blocks from `start` to before `end`: one function, or the start-up code."""

    def __init__(self, program: BlockProgram, names: dict[Signature | Variable, str], start: int, end: int) -> None:
        self.program: Final = program
        self.names: Final = names
        self.start: Final = start
        self.end: Final = end
        self.block = program.blocks[start]
        name = names[program.signatures[start]] if start else ENTRY
        self.origin = Origin(name, self.block.start, self.block.end)
        self.function: Final = Function(name, F64 if start else None, self.origin)
        self.emitter: Final = Emitter(self.function)
        # What runs before the first block: everything that could be read unset starts at zero.
        self.clearing: Final[list[Instruction]] = []
        self.scalars: Final[dict[Variable, Register]] = {}
        self.arrays: Final[dict[Variable, Slot]] = {}
        self.result: Final = self._cleared_register("")
        # By the index of a block that is jumped to: its label, and the registers that carry the stack there.
        self.labels: Final[dict[int, int]] = {}
        self.carriers: Final[dict[int, list[Register]]] = {}
        # What straight-line code has built up.
        self.stack: list[Value] = []
        self.arguments: Final[dict[int, Value]] = {}
        self.selection: Value | None = None
        self.tested: Value | None = None
        self.comparison: Instruction | None = None

    def lower(self) -> Function:
        own_blocks = self.program.blocks[self.start : self.end]
        last = own_blocks[-1]
        if last.kind != (blocks.END_FUNCTION if self.start else blocks.END):
            closing = "the function must end with an END_FUNC_DEF" if self.start else "the start must end with an END"
            raise Malformed(f"{closing} block here", last.start, last.end)
        for block in own_blocks:
            if block.kind == blocks.JUMP:
                self.labels[block.destination.payload] = self.function.new_label()
        for parameter in self.program.signatures[self.start].parameters if self.start else []:
            self.function.parameters.append(self.function.new_register(F64))
            self._write(parameter, self.function.parameters[-1])
        statements: list[Statement] = []
        for index in range(self.start + 1, self.end):
            self.block = self.program.blocks[index]
            statements.append(Statement(self.block.start, self.block.end, None))
            self.origin = Origin(self.function.name, self.block.start, self.block.end, statements[-1])
            if index in self.labels:
                self._arrive(index)
            self._lower_block(self.block)
        self.function.instructions = self.clearing + self.function.instructions
        scope = self._scope()
        for statement in statements:
            statement.scope = scope
        return self.function

    def _scope(self) -> Binding | None:
        """All the function's variables, since the format has no scopes inside a function."""
        parameters = self.program.signatures[self.start].parameters if self.start else []
        values: dict[Variable, Value] = {**self.scalars}
        for variable, slot in self.arrays.items():
            values[variable] = SlotAddress(CELL_POINTER, slot)
        scope: Binding | None = None
        for variable, value in values.items():
            local = Local(variable.name, _type_of(variable), False, variable.size, variable.start, variable.end)
            local.is_parameter = any(parameter.variable is variable for parameter in parameters)
            scope = Binding(local, value, variable in self.arrays, scope)
        return scope

    def _lower_block(self, block: Block) -> None:
        kind = block.kind
        if kind == blocks.MOVE:
            self._write(block.destination, self._read(block.first))
        elif kind == blocks.MATH:
            operands = self._read_both() if block.subtype <= _BINARY_MATH_COUNT else [self._read(block.first)]
            self._write(block.destination, self._compute(_MATH[block.subtype - 1], operands))
        elif kind == blocks.COMPARE:
            truth, relation = self.function.new_register(I32), _RELATIONS[block.subtype - 1]
            self.comparison = Instruction(Op.COMPARE, truth, self._read_both(), self.origin, relation=relation)
            self.emitter.emit(self.comparison)
            self._write(block.destination, self._compute(Op.CONVERT, [truth]))
        elif kind == blocks.SWAP:
            first, second = self._read_both()
            self._write(block.first, second)
            self._write(block.second, first)
        elif kind == blocks.SELECT:
            self.selection = self._address(block.first)
        elif kind == blocks.ADD_INDEX:
            self._add_index(self._read(block.first))
        elif kind == blocks.TEST:
            self.tested = self._read(block.first)
        elif kind == blocks.JUMP:
            self._jump(block)
        elif kind == blocks.CALL:
            self._call(block.destination)
        elif kind == blocks.READ:
            self._write(block.destination, self._compute(Op.IN, []))
        elif kind == blocks.PRINT:
            self._emit(Op.OUT, None, [self._read(block.first)])
        elif kind == blocks.SET_FPS:
            self._emit(Op.FPS, None, [self._read_integer(block.first)])
        elif kind == blocks.SHOW:
            self._emit(Op.SHOW, None, [])
        elif kind == blocks.START:
            raise self._error("a program has only one START block")
        elif kind == blocks.END and self.start:
            # Upstream makes this for a do-if, whose false condition is an error.
            self.emitter.trap("the condition of a do-if is false", self.origin)
        elif kind != blocks.NONE:
            self._emit(Op.RETURN, None, [self.result] if self.start else [])

    def _add_index(self, index: Value) -> None:
        distance = self.emitter.convert(index, CELL_POINTER, self.origin)
        self.selection = self.emitter.compute(Op.ADD, CELL_POINTER, [self._selected(), distance], self.origin)

    def _call(self, target: Operand) -> None:
        callee = self.program.signatures.get(target.payload)
        if target.type != blocks.BLOCK or callee is None:
            raise self._error("a call must lead to a BEGIN_FUNC_DEF block")
        operands: list[Value] = [FunctionAddress(CELL_POINTER, self.names[callee])]
        for position in range(len(callee.parameters)):
            if position not in self.arguments:
                raise self._error(f"this call lacks argument {position}")
            operands.append(self.arguments[position])
        self._emit(Op.CALL, self.result, operands)

    # Control.

    def _jump(self, block: Block) -> None:
        target = block.destination.payload
        if block.destination.type != blocks.BLOCK or not self.start < target < self.end:
            raise self._error("a jump must lead to a block of its own function")
        label = self.labels[target]
        if block.subtype == blocks.ALWAYS:
            self._carry_stack(target)
            self.emitter.jump(label, self.origin)
            return
        relation, operands = self._take_test()
        self._carry_stack(target)
        if block.subtype == blocks.IF_NOT_ZERO:
            self.emitter.emit(Instruction(Op.BRANCH, None, operands, self.origin, [label], relation))
            return
        # No near relation is the exact opposite of another, because of the infinities.
        holds = self.function.new_label()
        self.emitter.emit(Instruction(Op.BRANCH, None, operands, self.origin, [holds], relation))
        self.emitter.jump(label, self.origin)
        self.emitter.define_label(holds, self.origin)

    def _take_test(self) -> tuple[Relation, list[Value]]:
        """The comparison that holds if the tested value is not zero."""
        tested, comparison, instructions = self.tested, self.comparison, self.function.instructions
        if tested is None:
            raise self._error("a conditional jump must follow a SET_FLAGS_CMP_WITH_ZERO block")
        if comparison is None or instructions[-2:-1] != [comparison] or instructions[-1].result is not tested:
            return Relation.NEAR_NOT_EQUAL, [tested, _ZERO]
        # Nothing needs the 1 or 0 that was just made.
        del instructions[-2:]
        self.tested = None
        return comparison.relation, comparison.operands

    def _carry_stack(self, target: int) -> None:
        """Carries the values on the stack over to a jump's target.

        The first way to a block decides how many values the stack holds there. Upstream's own code has none.
        """
        if not self.emitter.is_reachable:
            return
        if target not in self.carriers:
            self.carriers[target] = [self.function.new_register(F64) for _ in self.stack[-MAX_NESTING:]]
        carriers = self.carriers[target]
        if len(carriers) > len(self.stack):
            raise self._error(f"the stack holds {len(self.stack)} values here, but {len(carriers)} on another way")
        for depth, carrier in enumerate(reversed(carriers)):
            self._emit(Op.COPY, carrier, [self.stack[-1 - depth]])

    def _arrive(self, index: int) -> None:
        self._carry_stack(index)
        self.emitter.define_entry(self.labels[index], self.origin)
        self.stack = [self._compute(Op.COPY, [carrier]) for carrier in self.carriers.setdefault(index, [])]
        self.arguments.clear()
        self.selection = self.tested = None

    # Operands.

    def _read_both(self) -> list[Value]:
        second = self._read(self.block.second)
        return [self._read(self.block.first), second]

    def _read_integer(self, operand: Operand) -> Value:
        if operand.type == blocks.INTEGER:
            return number(I32, operand.payload)
        return self.emitter.convert(self._read(operand), I32, self.origin)

    def _read(self, operand: Operand) -> Value:
        """Reads an operand into a value that no later block can change."""
        if operand.type == blocks.DOUBLE:
            return Constant(F64, operand.number)
        if operand.type == blocks.STACK:
            if not self.stack:
                raise self._error("this block pops a value, but the stack is empty")
            return self.stack.pop()
        register = self._register(operand)
        if register is not None:
            return self._compute(Op.COPY, [register])
        return self._compute(Op.LOAD, [self._address(operand)])

    def _write(self, operand: Operand, value: Value) -> None:
        if operand.type == blocks.STACK:
            self.stack.append(value)
        elif operand.type == blocks.ARGUMENT:
            self.arguments[operand.payload] = value
        else:
            register = self._register(operand)
            if register is not None:
                self._emit(Op.COPY, register, [value])
            else:
                self._emit(Op.STORE, None, [self._address(operand), value])

    def _register(self, operand: Operand) -> Register | None:
        variable = operand.variable
        if operand.type == blocks.REGISTER:
            if operand.payload != 0:
                raise self._error("only register 0, which holds results, can be used")
            return self.result
        if operand.type != blocks.LOCAL or variable is None or variable.is_array:
            return None
        if variable not in self.scalars:
            self.scalars[variable] = self._cleared_register(variable.name)
        return self.scalars[variable]

    def _address(self, operand: Operand) -> Value:
        variable = operand.variable
        if operand.type == blocks.ELEMENT:
            return self._selected()
        if variable is None:
            raise self._error(f"this block cannot use an operand of type {operand.type}")
        offset = operand.payload - variable.cell
        if operand.type == blocks.GLOBAL:
            return GlobalAddress(CELL_POINTER, self.names[variable], offset)
        if variable not in self.arrays:
            self.arrays[variable] = self.function.new_slot(variable.size, variable.name)
            whole: list[Value] = [SlotAddress(CELL_POINTER, self.arrays[variable])]
            self.clearing.append(Instruction(Op.ZERO_BLOCK, None, whole, self.function.origin, amount=variable.size))
        return SlotAddress(CELL_POINTER, self.arrays[variable], offset)

    def _selected(self) -> Value:
        if self.selection is None:
            raise self._error("no element is selected here")
        return self.selection

    # Instructions.

    def _cleared_register(self, name: str) -> Register:
        register = self.function.new_register(F64, name)
        self.clearing.append(Instruction(Op.COPY, register, [_ZERO], self.function.origin))
        return register

    def _compute(self, op: Op, operands: list[Value]) -> Value:
        return self.emitter.compute(op, F64, operands, self.origin)

    def _emit(self, op: Op, result: Register | None, operands: list[Value]) -> None:
        self.emitter.emit(Instruction(op, result, operands, self.origin))

    def _error(self, message: str) -> Malformed:
        return Malformed(message, self.block.start, self.block.end)
