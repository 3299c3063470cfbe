"""Emits the memory checks of a build that is made for running. `ir/memory_checks.py` says what each means."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.decisions import mark_decisive_reads
from cix.ir.instructions import Function, Instruction, Op, Origin, Relation
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.frame import Frame, Lvalue
from cix.ir.memory_checks import OPEN_END, Check, Kind
from cix.ir.statements import Binding
from cix.ir.values import U32, Constant, FunctionAddress, GlobalAddress, Register, StringAddress, Value
from cix.semantics import typed
from cix.semantics.symbols import Local, Variable
from cix.semantics.types import (
    LENGTH_SIZE,
    VOID_POINTER,
    ArrayType,
    IntegerType,
    NumberType,
    PointerType,
    ScalarType,
    StructType,
    Type,
)

_ALLOCATOR: Final = frozenset(["malloc", "calloc", "realloc", "free", "string_duplicate"])
_ON_RETURN: Final = {"malloc": Kind.ALLOCATED, "calloc": Kind.CLEARED, "realloc": Kind.RESIZED}
_EXACT: Final = {Op.ADD: Kind.ADD, Op.SUBTRACT: Kind.SUBTRACT, Op.MULTIPLY: Kind.MULTIPLY, Op.DIVIDE: Kind.DIVIDE}


class _Exit:
    """A place where control leaves `blocks`: all of them or, for a jump, those that do not hold its label."""

    def __init__(self, position: int, origin: Origin, blocks: list[list[Value]], label: int) -> None:
        self.position: Final = position
        self.origin: Final = origin
        self.blocks: Final = blocks
        self.label: Final = label


class MemoryChecks:
    """One function's checks. Only a local whose address escapes becomes an object: the rest cost nothing."""

    def __init__(self, context: Context, code: Emitter, frame: Frame, definition: typed.FunctionDefinition) -> None:
        self._context: Final = context
        self._code: Final = code
        self._frame: Final = frame
        self._is_main: Final = definition.function.link_name == "main"
        # The function's name if it is the library's, some of which the checker knows.
        self._library_name: Final = definition.function.name if context.is_library else ""
        # For each open block, the addresses of its locals that escape.
        self._blocks: Final[list[list[Value]]] = [[]]
        self._block_of: Final[dict[Local, list[Value]]] = {}
        self._blocks_at_label: Final[dict[int, list[list[Value]]]] = {}
        self._exits: Final[list[_Exit]] = []
        # On the SPUs, the loads of integers through a pointer, each of which may give a pointer's cell.
        self._cell_loads: Final[list[Instruction]] = []

    # Accesses.

    def access(self, kind: Kind, lvalue: Lvalue) -> Lvalue:
        """Checks an access through a pointer, and gives the lvalue at its bare address."""
        node = lvalue.followed
        if node is None:
            return lvalue
        check = Check(kind, self._origin(node), self._context.size_of(node.type), lvalue.offset)
        whole = typed.outermost_lvalue(node)
        if isinstance(whole, typed.Element):
            check.stride = whole.scale
        elif whole is node:
            check.stride = check.size
        return Lvalue(self._value(check, [lvalue.base]), lvalue.offset)

    def loaded(self, node: typed.Expression, lvalue: Lvalue, value: Value) -> Value:
        """Takes the tag off a pointer that is read as an integer, as in `*(long*)&p` or through a union."""
        size_of = self._context.size_of
        if not isinstance(node.type, IntegerType) or size_of(node.type) != size_of(VOID_POINTER):
            return value
        cast = node.pointer if isinstance(node, typed.Dereference) else None
        source = cast.operand.type if isinstance(cast, typed.Conversion) else None
        if isinstance(source, PointerType) and isinstance(source.pointee, PointerType):
            return self._value(Check(Kind.TO_INTEGER, self._origin(node)), [value], value.type)
        if self._may_overlay_pointer(node):
            return self._value(Check(Kind.AS_NUMBER, self._origin(node)), [value], value.type)
        if not self._context.platform.is_byte_addressed and lvalue.followed is not None and self._code.is_reachable:
            self._cell_loads.append(self._code.function.instructions[-1])
        return value

    def _may_overlay_pointer(self, node: typed.Expression) -> bool:
        for holder in typed.holders(node):
            if isinstance(holder, typed.MemberAccess) and holder.member.is_shared:
                members = self._context.definitions.layouts[holder.member.owner].members.values()
                if any(member.is_shared and _may_hold_pointer(member.type) for member in members):
                    return True
        return False

    def index(self, node: typed.Element, array: typed.Expression, index: Value) -> Value:
        type = array.type
        assert isinstance(type, ArrayType)
        length = OPEN_END if _is_open_ended(array) else type.length
        is_safe = isinstance(index, Constant) and index.value >= 0 and (length == OPEN_END or index.value < length)
        if is_safe or (self._library_name and isinstance(array, typed.VariableName) and array.variable.name == "heap"):
            return index
        check = Check(Kind.INDEX, self._origin(node))
        # A row goes by the name of the array that it is part of.
        named = next((each for each in typed.holders(array) if not isinstance(each, typed.Element)), array)
        if isinstance(named, typed.VariableName):
            self._name(check, named.variable)
        elif isinstance(named, typed.MemberAccess):
            check.name = named.member.title()
        check.is_row = named is not array or not check.name
        check.element, check.stride, check.length = type.element.spelling, node.scale, length
        return self._value(check, [self._code.convert(index, self._context.pointer, check.origin)])

    def string(self, pointer: Value, origin: Origin) -> Value:
        """Checks a whole string, and gives its bare address."""
        address = self._value(Check(Kind.READ, origin, LENGTH_SIZE), [pointer])
        length = self._code.convert(self._code.load(U32, address, 0, origin), self._context.pointer, origin)
        self._effect(Check(Kind.STRING, origin), [pointer, length])
        return address

    def buffer(self, pointer: Value, size: Value, origin: Origin) -> Value:
        """Checks that so many bytes may be written, and gives their bare address."""
        return self._value(Check(Kind.BUFFER, origin), [pointer, self._code.convert(size, pointer.type, origin)])

    def callee(self, node: typed.Call, callee: Value) -> Value:
        if not isinstance(callee, FunctionAddress):
            return self._value(Check(Kind.CALL, self._origin(node)), [callee])
        if callee.name.partition(":")[0] in _ALLOCATOR and not self._library_name:
            self._effect(Check(Kind.CALLER, self._origin(node)), [])
        return callee

    # Where pointers come from.

    def variable(self, node: typed.VariableName, address: Value) -> Value:
        variable, origin = node.variable, self._origin(node)
        size = variable.size if isinstance(variable, Local) else 0  # The link step knows a global's.
        # That function of the library reads into the free memory above its array on purpose.
        if self._library_name == "line_above_stack":
            return self.from_integer(address, origin)
        if size == 0 and isinstance(variable, Local):  # It may share its address with the next variable.
            return self.from_integer(address, origin)
        check = Check(Kind.GLOBAL if isinstance(address, GlobalAddress) else Kind.LOCAL, origin, size)
        self._name(check, variable)
        block = self._block_of.pop(variable, None) if isinstance(variable, Local) else None
        if block is not None and check.kind is Kind.LOCAL:
            block.append(address)
        return self._value(check, [address])

    def member(self, node: typed.MemberAccess, pointer: Value) -> Value:
        check = Check(Kind.MEMBER, self._origin(node), node.member.size)
        check.name = node.member.title()
        _describe(check, node.type, node.member.size)
        if _is_open_ended(node):
            check.length = OPEN_END
        return self._value(check, [pointer])

    def literal(self, string: StringAddress, origin: Origin) -> Value:
        return self._value(Check(Kind.LITERAL, origin, LENGTH_SIZE + len(string.content)), [string])

    def temporary(self, address: Value, origin: Origin) -> Value:
        return self._value(Check(Kind.TEMPORARY, origin), [address])

    def from_integer(self, address: Value, origin: Origin) -> Value:
        return self._value(Check(Kind.FROM_INTEGER, origin), [address])

    # Operators.

    def convert(self, value: Value, source: Type, type: Type, origin: Origin) -> Value:
        code, value_type = self._code, self._context.value_type(type)
        if not isinstance(type, PointerType):
            if isinstance(source, PointerType):
                value = self._value(Check(Kind.TO_INTEGER, origin), [value])
            return code.convert(value, value_type, origin)
        if not isinstance(source, PointerType):
            return self.from_integer(code.convert(value, value_type, origin), origin)
        if not isinstance(type.pointee, StructType) or source == type:
            return value
        check = Check(Kind.WIDEN, origin)
        check.element = type.pointee.spelling
        return self._value(check, [value])

    def comparable(self, relation: Relation, left: Value, right: Value, origin: Origin) -> tuple[Value, Value]:
        """Two values that stand in the relation exactly if the pointers' addresses do."""
        is_equality = relation is Relation.EQUAL or relation is Relation.NOT_EQUAL
        if is_equality and (isinstance(left, Constant) or isinstance(right, Constant)):
            return left, right
        return self._value(Check(Kind.ORDER, origin), [left, right]), Constant(self._context.pointer, 1)

    def difference(self, left: Value, right: Value, origin: Origin) -> Value:
        return self._value(Check(Kind.DIFFERENCE, origin), [left, right])

    def checks_overflow(self, op: Op, type: Type) -> bool:
        """Whether it is arithmetic in a `long` that has only 32 bits here, and would have 64 on IronArc."""
        is_short = type.spelling == "long" and not self._context.platform.is_byte_addressed
        return is_short and op in _EXACT and not self._library_name

    def exact(self, op: Op, left: Value, right: Value, origin: Origin) -> Value:
        return self._value(Check(_EXACT[op], origin), [left, right], left.type)

    # Lifetimes.

    def open_block(self) -> None:
        self._blocks.append([])

    def close_block(self, origin: Origin) -> None:
        self.leave_blocks(len(self._blocks) - 1, origin)
        self._blocks.pop()

    def leave_blocks(self, depth: int, origin: Origin, label: int = -1) -> None:
        """Notes a way out of the blocks from `depth` on. Which of their locals escape is not known until `finish`."""
        if self._code.is_reachable:
            self._exits.append(_Exit(self._code.mark(), origin, self._blocks[depth:], label))

    def declare(self, local: Local) -> None:
        self._block_of[local] = self._blocks[-1]

    def note_target(self, label: int) -> None:
        """Notes that a label lies within just the blocks that are open."""
        self._blocks_at_label[label] = self._blocks.copy()

    def enter(self, parameters: list[Local]) -> None:
        for parameter in parameters:
            self.declare(parameter)
        function = self._code.function
        origin = function.origin
        if self._is_main:
            self._effect(Check(Kind.START, origin), [])
        elif self._library_name == "free":
            self._effect(Check(Kind.FREE, origin), [function.parameters[0]])
        elif self._library_name == "realloc":
            memory = function.parameters[0]
            self._code.assign(memory, self._value(Check(Kind.RESIZE, origin), [memory]), origin)
        elif self._library_name == "string_length":
            self.string(function.parameters[0], origin)

    def leave(self, results: list[Value], scope: Binding | None, origin: Origin) -> list[Value]:
        """Prepares a return, and gives what to return."""
        if self._library_name in _ON_RETURN:
            size = self._code.convert(self._code.function.parameters[-1], self._context.pointer, origin)
            results = [self._value(Check(_ON_RETURN[self._library_name], origin), [results[0], size])]
        if self._is_main:
            self._add_roots(scope, origin)
            self._effect(Check(Kind.FINISH, origin), [])
        self.leave_blocks(0, origin)
        return results

    def exit(self, origin: Origin) -> None:
        """Prepares an `@exit`."""
        self._add_roots(None if origin.statement is None else origin.statement.scope, origin)
        self._effect(Check(Kind.EXIT, origin), [])

    def finish(self) -> None:
        """Ends the lives of the locals at each exit, once the whole body is lowered."""
        function = self._code.function
        body = function.instructions.copy()
        function.instructions.clear()
        done = 0
        for exit in self._exits:
            function.instructions += body[done : exit.position]
            done = exit.position
            kept = self._blocks_at_label[exit.label] if exit.label >= 0 else []
            for depth, block in enumerate(exit.blocks):
                if depth >= len(kept) or kept[depth] is not block:
                    ends = [_instruction(Check(Kind.END, exit.origin), None, [address]) for address in block]
                    function.instructions += ends
        function.instructions += body[done:]
        if self._cell_loads:
            _untag_used_cells(function, {load.result for load in self._cell_loads if load.result is not None})
        mark_decisive_reads(function)

    def _add_roots(self, scope: Binding | None, origin: Origin) -> None:
        while scope is not None:
            if _may_hold_pointer(scope.local.type):
                self._effect(Check(Kind.ROOT, origin, scope.local.size if scope.in_memory else 0), [scope.value])
            scope = scope.outer

    def _name(self, check: Check, variable: Variable) -> None:
        check.name = variable.name
        if isinstance(variable, Local):
            check.declared = Origin(self._code.function.name, variable.start, variable.end)
        else:
            address = self._frame.lvalue_of(variable).base
            assert isinstance(address, GlobalAddress)
            check.declared = Origin(address.name, -1, -1)
        _describe(check, variable.type, check.size)

    def _origin(self, node: typed.Node) -> Origin:
        return Origin(self._code.function.name, node.start, node.end, self._code.statement)

    def _value(self, check: Check, operands: list[Value], type: NumberType | None = None) -> Register:
        result = self._code.function.new_register(type or self._context.pointer)
        self._code.emit(_instruction(check, result, operands))
        return result

    def _effect(self, check: Check, operands: list[Value]) -> None:
        self._code.emit(_instruction(check, None, operands))


def _instruction(check: Check, result: Register | None, operands: list[Value]) -> Instruction:
    check.operand_count, check.has_result = len(operands), result is not None
    instruction = Instruction(Op.CHECK, result, operands, check.origin)
    instruction.check = check
    return instruction


def _untag_used_cells(function: Function, cells: set[Value]) -> None:
    """Lets a copy of each cell keep its tag, as a swap of two structs needs, and hides it from any other use."""
    copies: dict[Value, list[Value]] = {}
    for instruction in function.instructions:
        if instruction.op is Op.COPY and instruction.result is not None:
            copies.setdefault(instruction.operands[0], []).append(instruction.result)
    waiting = list(cells)
    while waiting:
        found = copies.pop(waiting.pop(), [])
        cells.update(found)
        waiting += found
    body = function.instructions.copy()
    function.instructions.clear()
    for instruction in body:
        if instruction.op is not Op.COPY and instruction.op is not Op.STORE:
            for position, operand in enumerate(instruction.operands):
                if operand in cells:
                    bare = instruction.operands[position] = function.new_register(operand.type)
                    check = Check(Kind.AS_NUMBER, instruction.origin)
                    function.instructions.append(_instruction(check, bare, [operand]))
        function.instructions.append(instruction)


def _describe(check: Check, type: Type, size: int) -> None:
    if isinstance(type, ArrayType) and type.length:
        check.element, check.length, check.stride = type.element.spelling, type.length, size // type.length


def _is_open_ended(array: typed.Expression) -> bool:
    """Whether it is the last member of a struct that a pointer leads to, where more room may follow."""
    if not isinstance(array, typed.MemberAccess):
        return False
    while isinstance(array, typed.MemberAccess) and array.member.is_last:
        array = array.struct
    if isinstance(array, typed.Element):
        return array.index.constant == 0 and not isinstance(array.pointer, typed.AddressOf)
    return isinstance(array, typed.Dereference)


def _may_hold_pointer(type: Type) -> bool:
    element = type.innermost if isinstance(type, ArrayType) else type
    if isinstance(type, ArrayType) and isinstance(element, IntegerType):
        return element.bits == 8  # Bytes may be a pool.
    return isinstance(element, PointerType) or not isinstance(element, ScalarType)
