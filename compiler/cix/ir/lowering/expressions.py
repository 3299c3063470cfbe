"""Lowers expressions, strictly from left to right. The value of a struct is its address."""

from __future__ import annotations

from typing import Final, assert_never

from cix.ir import relations
from cix.ir.instructions import COMPARED, COMPARED_SIZE, Assignment, Comparand, Instruction, Op, Origin, Relation
from cix.ir.lowering import checks
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.formatted_output import FormattedOutput
from cix.ir.lowering.frame import Frame, Lvalue
from cix.ir.lowering.memory import MemoryChecks
from cix.ir.lowering.operators import Operators
from cix.ir.memory_checks import Kind
from cix.ir.values import I32, U8, U32, Constant, Register, StringAddress, Value, number, zero
from cix.semantics import typed
from cix.semantics.ranges import value_range
from cix.semantics.shortening import shortened
from cix.semantics.types import (
    BOOL,
    LENGTH_SIZE,
    VOID,
    ArrayType,
    IntegerType,
    NumberType,
    PointerType,
    ScalarType,
    StructType,
    Type,
)

_INTRINSICS: Final = {
    "@out": Op.OUT,
    "@in": Op.IN,
    "@read": Op.IN,
    "@sqrt": Op.SQRT,
    "@sin": Op.SIN,
    "@cos": Op.COS,
    "@ln": Op.LN,
    "@pow": Op.POW,
    "@pixel": Op.PIXEL,
    "@show": Op.SHOW,
    "@fps": Op.FPS,
}
_COMPARISONS: Final = ("==", "!=", "<", "<=", ">", ">=")
_FALSE: Final = Constant(I32, 0)
_TRUE: Final = Constant(I32, 1)
# Stands for the value of a `void` expression, which nothing reads.
_NOTHING: Final = _FALSE


class Expressions:
    def __init__(self, context: Context, code: Emitter, frame: Frame, memory: MemoryChecks | None) -> None:
        self._context: Final = context
        self._code: Final = code
        self._owner: Final = code.function.name
        self._frame: Final = frame
        self._operators: Final = Operators(context, code, memory)
        self._memory: Final = memory
        # A cell is as wide as an `int` anyway, and a check for overflow must see the whole result.
        self._shortens: Final = context.platform.is_byte_addressed and not context.checked

    def origin(self, node: typed.Node) -> Origin:
        return Origin(self._owner, node.start, node.end, self._code.statement)

    def value(self, node: typed.Expression) -> Value:
        """The result may be a variable's own register: see `Emitter.as_it_was`."""
        constant = node.constant
        if constant is not None:
            known = number(self._context.value_type(node.type), constant)
            if self._memory is not None and constant != 0 and isinstance(node.type, PointerType):
                return self._memory.from_integer(known, self.origin(node))
            return known
        node = (shortened(node) if self._shortens else node).variant()
        if isinstance(node, (typed.VariableName, typed.Element, typed.MemberAccess, typed.Dereference)):
            return self._read(self._lvalue(node), node)
        if isinstance(node, typed.Binary):
            return self._binary(node, len(node.steps))
        if isinstance(node, typed.Conversion):
            return self._conversion(node)
        if isinstance(node, typed.Assignment):
            return self._assignment(node)
        if isinstance(node, typed.Call):
            return self._call(node, self._destination(node.type), self.origin(node))
        if isinstance(node, typed.AddressOf):
            lvalue = self._lvalue(node.lvalue, is_accessed=isinstance(node.lvalue.type, ArrayType), escapes=True)
            return self._code.add_offset(lvalue.base, lvalue.offset, self.origin(node))
        if isinstance(node, typed.CompoundAssignment):
            return self._compound_assignment(node)
        if isinstance(node, typed.Increment):
            return self._increment(node, wants_old_value=not node.is_prefix)
        if isinstance(node, typed.Unary):
            return self._operators.unary(node.operator, self.value(node.operand), node.type, self.origin(node))
        if isinstance(node, typed.Logical):
            return self._logical(node)
        if isinstance(node, typed.Conditional):
            return self._conditional(node, self._destination(node.type), self.origin(node))
        if isinstance(node, typed.Intrinsic):
            return self._intrinsic(node)
        if isinstance(node, typed.String):
            string = StringAddress(node.content)
            return string if self._memory is None else self._memory.literal(string, self.origin(node))
        if isinstance(node, typed.FunctionName):
            return self._context.function_address(node.function)
        if isinstance(node, typed.Trap):
            self._code.trap(node.cause, self.origin(node))
            return zero(self._context.value_type(node.type))
        if isinstance(node, typed.FunctionLiteral):
            return self._context.function_address(node.definition.function)
        if isinstance(node, typed.BraceList):
            return self._struct_literal(node)
        if isinstance(node, (typed.Number, typed.SizeOf, typed.StringCopy, typed.Invalid)):
            raise AssertionError("constants and initialisers are lowered elsewhere, and errors never")
        assert_never(node)

    def effect(self, node: typed.Expression) -> None:
        if isinstance(node, typed.Increment):
            self._increment(node, wants_old_value=False)
        else:
            self.value(node)

    def pointer(self, node: typed.Expression) -> Value:
        """A pointer that is about to be followed."""
        pointer = self.value(node)
        if self._context.checked and not isinstance(node, typed.AddressOf):
            checks.check_pointer(self._code, pointer, self.origin(node))
        return pointer

    def string(self, node: typed.Expression) -> Value:
        """The address of a string that is about to be read."""
        pointer = self.pointer(node)
        return pointer if self._memory is None else self._memory.string(pointer, self.origin(node))

    def struct_into(self, node: typed.Expression, destination: Value, assignment: Origin | None = None) -> None:
        """Puts a struct at an address. Nothing is written until all is evaluated, so `node` may read what is there."""
        origin = self.origin(node)
        if isinstance(assignment, Assignment):
            origin = Assignment(origin, assignment.target_start, assignment.target_end, assignment.type)
        if isinstance(node, typed.Call):
            self._call(node, destination, origin)
        elif isinstance(node, typed.Conditional):
            self._conditional(node, destination, origin)
        else:
            self._code.copy_block(destination, self.value(node), self._context.size_of(node.type), origin)

    def jump_if(self, node: typed.Expression, truth: bool, label: int) -> None:
        """Jumps if the condition's truth is `truth`, and goes on otherwise."""
        if isinstance(node, typed.Logical) and node.constant is None:
            self._jump_if_logical(node, truth, label)
            return
        if isinstance(node, typed.Unary) and node.operator == "!":
            self.jump_if(node.operand, not truth, label)
            return
        origin = self.origin(node)
        node = shortened(node) if self._shortens else node
        if (
            isinstance(node, typed.Binary)
            and node.constant is None
            and node.steps[-1].operator in relations.BY_OPERATOR
        ):
            relation = relations.BY_OPERATOR[node.steps[-1].operator]
            left, right = self._operands(self._binary(node, len(node.steps) - 1), node.steps[-1], origin)
            left, right = self._operators.comparable(node.steps[-1], left, right, origin)
        else:
            relation, left = Relation.NOT_EQUAL, self.value(node)
            right = zero(left.type)
        if truth:
            self._code.branch(relation, left, right, label, origin)
        else:
            self._code.branch_unless(relation, left, right, label, origin)

    def write(self, lvalue: Lvalue, value: Value, origin: Origin) -> Value:
        """Stores a scalar, and gives the assignment's value."""
        if lvalue.register is None:
            self._code.store(lvalue.base, lvalue.offset, value, origin)
            return value
        self._code.assign(lvalue.register, value, origin)
        return lvalue.register

    # Initialisers.

    def size_given(self, initializer: typed.Expression) -> int:
        """How much of its object an initialiser writes. The rest must be cleared."""
        if isinstance(initializer, typed.BraceList):
            return sum([self.size_given(value) for value in initializer.values])
        if isinstance(initializer, typed.StringCopy):
            return LENGTH_SIZE + len(initializer.content)
        return self._context.size_of(initializer.type)

    def initialize(self, lvalue: Lvalue, initializer: typed.Expression, origin: Origin) -> None:
        if isinstance(initializer, typed.BraceList):
            for value, offset in zip(initializer.values, initializer.offsets, strict=True):
                part = Lvalue(lvalue.base, lvalue.offset + offset) if offset else lvalue
                self.initialize(part, value, self.origin(value))
        elif isinstance(initializer.type, ScalarType):
            self.write(lvalue, self.value(initializer), origin)
        elif isinstance(initializer, typed.StringCopy):
            address = self._code.add_offset(lvalue.base, lvalue.offset, origin)
            self._code.copy_block(address, StringAddress(initializer.content), self.size_given(initializer), origin)
        else:
            self.struct_into(initializer, self._code.add_offset(lvalue.base, lvalue.offset, origin))

    def _struct_literal(self, node: typed.BraceList) -> Value:
        address, size, origin = self._frame.temporary(node.type), self._context.size_of(node.type), self.origin(node)
        if self.size_given(node) < size:
            self._code.zero_block(address, size, origin)
        self.initialize(Lvalue(address), node, origin)
        return address

    # Lvalues.

    def _lvalue(self, node: typed.Expression, is_accessed: bool = True, escapes: bool = False) -> Lvalue:
        """`&*p` and `&a[n]` access nothing, so `p` may be null and `n` may be the array's length.

        If its address `escapes` as a value, that is tagged for the memory checker.
        """
        tagger = self._memory if escapes else None
        if isinstance(node, typed.VariableName):
            variable = self._frame.lvalue_of(node.variable)
            return variable if tagger is None else Lvalue(tagger.variable(node, variable.base))
        if isinstance(node, typed.MemberAccess):
            struct = self._lvalue(node.struct, escapes=escapes)
            offset = struct.offset + node.member.offset
            if tagger is not None and isinstance(node.type, ArrayType):
                return Lvalue(tagger.member(node, self._code.add_offset(struct.base, offset, self.origin(node))))
            return Lvalue(struct.base, offset, followed=None if struct.followed is None else node)
        if isinstance(node, typed.Element):
            return self._element(node, is_accessed, escapes)
        if isinstance(node, typed.Dereference):
            pointer = self.pointer(node.pointer) if is_accessed else self.value(node.pointer)
            return Lvalue(pointer, followed=None if self._memory is None else node)
        temporary = self.value(node)
        return Lvalue(temporary if tagger is None else tagger.from_integer(temporary, self.origin(node)))

    def _element(self, node: typed.Element, is_accessed: bool, escapes: bool) -> Lvalue:
        origin = self.origin(node)
        pointer = node.pointer
        array = pointer.lvalue if isinstance(pointer, typed.AddressOf) else None
        if self._memory is not None and array is not None and not isinstance(array.type, ArrayType):
            array = None
        if array is not None:
            start = self._lvalue(array, is_accessed=isinstance(array.type, ArrayType), escapes=escapes)
        else:
            start = Lvalue(self.pointer(pointer) if is_accessed else self.value(pointer))
        is_followed = self._memory is not None and (array is None or start.followed is not None)
        followed = node if is_followed else None
        mark = self._code.mark()
        index = self.value(node.index)
        base = self._code.as_it_was(start.base, mark, origin)
        if self._context.checked and array is not None and isinstance(array.type, ArrayType):
            length = array.type.length
            checks.check_index(self._code, index, length - 1 if is_accessed else length, length, origin)
        if self._memory is not None and array is not None and not escapes:
            index = self._memory.index(node, array, index)
        distance = self._operators.near_distance(index, node.scale)
        if distance is not None:
            return Lvalue(base, start.offset + distance, followed=followed)
        moved = self._operators.move_pointer(Op.ADD, base, index, node.scale, origin)
        return Lvalue(moved, start.offset, followed=followed)

    def _accessed(self, kind: Kind, lvalue: Lvalue) -> Lvalue:
        return lvalue if self._memory is None else self._memory.access(kind, lvalue)

    def _read(self, lvalue: Lvalue, node: typed.Expression) -> Value:
        if lvalue.register is not None:
            return lvalue.register
        accessed = self._accessed(Kind.READ, lvalue)
        type = self._context.result_type(node.type)
        if type is None:
            return self._code.add_offset(accessed.base, accessed.offset, self.origin(node))
        held, has_cells = type, not self._context.platform.is_byte_addressed
        if has_cells and isinstance(node.type, IntegerType) and typed.lies_in_union(node):
            # The cell may hold any member's value. Reading it with the other sign makes the conversion wrap it.
            held = U32 if node.type.signed else I32
        origin = self.origin(node)
        loaded: Value = self._code.load(held, accessed.base, accessed.offset, origin)
        if self._memory is not None:
            loaded = self._memory.loaded(node, lvalue, loaded)
        return self._code.convert(loaded, type, origin)

    def _lvalue_as_it_was(self, lvalue: Lvalue, mark: int, origin: Origin, kind: Kind = Kind.WRITE) -> Lvalue:
        """Prepares a write to what `lvalue` was at `mark`."""
        if lvalue.register is not None:
            return lvalue
        base = self._code.as_it_was(lvalue.base, mark, origin)
        return self._accessed(kind, Lvalue(base, lvalue.offset, followed=lvalue.followed))

    def _destination(self, type: Type) -> Value | None:
        return self._frame.temporary(type) if isinstance(type, StructType) else None

    # Assignments.

    def _assigning(self, node: typed.Expression, target: typed.Expression) -> Origin:
        origin = self.origin(node)
        if isinstance(target, typed.VariableName):
            return origin
        return Assignment(origin, target.start, target.end, target.type)

    def _assignment(self, node: typed.Assignment) -> Value:
        origin = self._assigning(node, node.target)
        lvalue = self._lvalue(node.target)
        if isinstance(node.type, StructType) and lvalue.followed is not None:
            # The check follows the value, since a call in that may free the target.
            mark = self._code.mark()
            source = self.value(node.value)
            lvalue = self._lvalue_as_it_was(lvalue, mark, origin)
            address = self._code.add_offset(lvalue.base, lvalue.offset, origin)
            self._code.copy_block(address, source, self._context.size_of(node.type), origin)
            return address
        if isinstance(node.type, StructType):
            address = self._code.add_offset(lvalue.base, lvalue.offset, origin)
            if isinstance(address, Register) and address.name:
                address = self._code.compute(Op.COPY, address.type, [address], origin)
            self.struct_into(node.value, address, origin)
            return address
        mark = self._code.mark()
        value = self.value(node.value)
        return self.write(self._lvalue_as_it_was(lvalue, mark, origin), value, origin)

    def _compound_assignment(self, node: typed.CompoundAssignment) -> Value:
        origin = self._assigning(node, node.target)
        step = node.step
        kind = Kind.UPDATE if step.operator in ("+", "-", "*") else Kind.WRITE
        lvalue = self._lvalue(node.target)
        reached = self._accessed(kind, lvalue)
        mark = self._code.mark()
        old = self._read(reached, node.target)
        if step.operator == "&&" or step.operator == "||":
            decisive, decided = step.operator == "||", self._code.function.new_label()
            self._code.branch(Relation.NOT_EQUAL if decisive else Relation.EQUAL, old, zero(old.type), decided, origin)
            self.jump_if(step.operand, decisive, decided)
            new = self._truth_value(decided, decisive, origin)
        else:
            left, right = self._operands(old, step, origin)
            new = self._operators.binary(step, left, right, origin)
        new = self._to_bool(new, origin) if node.type is BOOL else self._code.convert(new, old.type, origin)
        # A call may have freed the target, which is then checked again.
        if lvalue.followed is not None and any(each.op is Op.CALL for each in self._code.function.instructions[mark:]):
            reached = lvalue
        return self.write(self._lvalue_as_it_was(reached, mark, origin, kind), new, origin)

    def _increment(self, node: typed.Increment, wants_old_value: bool) -> Value:
        origin = self._assigning(node, node.target)
        lvalue = self._accessed(Kind.UPDATE, self._lvalue(node.target))
        old = self._read(lvalue, node.target)
        mark = self._code.mark()
        op = Op.ADD if node.amount > 0 else Op.SUBTRACT
        new = self._operators.arithmetic(op, old, number(old.type, abs(node.amount)), node.type, origin)
        new = self.write(lvalue, self._to_bool(new, origin) if node.type is BOOL else new, origin)
        return self._code.as_it_was(old, mark, origin) if wants_old_value else new

    # Operators.

    def _conversion(self, node: typed.Conversion) -> Value:
        if node.type == VOID:
            self.effect(node.operand)
            return _NOTHING
        value = self.value(node.operand)
        if node.type is BOOL:
            is_truth = isinstance(node.operand.type, IntegerType) and value_range(node.operand).fits(BOOL)
            return (
                self._code.convert(value, U8, self.origin(node))
                if is_truth
                else self._to_bool(value, self.origin(node))
            )
        if self._memory is not None:
            return self._memory.convert(value, node.operand.type, node.type, self.origin(node))
        return self._code.convert(value, self._context.value_type(node.type), self.origin(node))

    def _to_bool(self, value: Value, origin: Origin) -> Value:
        return self._code.convert(self._code.compare(Relation.NOT_EQUAL, value, zero(value.type), origin), U8, origin)

    def _binary(self, node: typed.Binary, step_count: int) -> Value:
        value = self.value(node.first)
        for index in range(step_count):
            step = node.steps[index]
            # A later operator of a long run may stand on another line than the run's start.
            origin = Origin(self._owner, step.at if index else node.start, step.operand.end, self._code.statement)
            left, right = self._operands(value, step, origin)
            value = self._operators.binary(step, left, right, origin)
        return value

    def _operands(self, so_far: Value, step: typed.Step, origin: Origin) -> tuple[Value, Value]:
        left = self._code.convert(so_far, self._context.value_type(step.left_type), origin)
        mark = self._code.mark()
        right = self.value(step.operand)
        return self._code.as_it_was(left, mark, origin), right

    def _logical(self, node: typed.Logical) -> Value:
        decisive, decided = node.operator == "||", self._code.function.new_label()
        self._jump_if_logical(node, decisive, decided)
        return self._truth_value(decided, decisive, self.origin(node))

    def _jump_if_logical(self, node: typed.Logical, truth: bool, label: int) -> None:
        decisive = node.operator == "||"
        decided = label if truth == decisive else self._code.function.new_label()
        for operand in node.operands[:-1]:
            self.jump_if(operand, decisive, decided)
        self.jump_if(node.operands[-1], truth, label)
        if decided != label:
            self._code.define_label(decided, self.origin(node.operands[-1]))

    def _truth_value(self, label: int, truth: bool, origin: Origin) -> Value:
        """`truth` where control jumped to `label`, and its opposite where it went on."""
        code = self._code
        result, end = code.function.new_register(I32), code.function.new_label()
        code.assign(result, _FALSE if truth else _TRUE, origin)
        code.jump(end, origin)
        code.define_label(label, origin)
        code.assign(result, _TRUE if truth else _FALSE, origin)
        code.define_label(end, origin)
        return result

    def _conditional(self, node: typed.Conditional, destination: Value | None, origin: Origin) -> Value:
        result, end = self._new_result(node.type), self._code.function.new_label()
        self._choice(node, result, destination, end, origin)
        self._code.define_label(end, origin)
        return result or destination or _NOTHING

    def _choice(
        self, node: typed.Conditional, result: Register | None, destination: Value | None, end: int, origin: Origin
    ) -> None:
        otherwise = self._code.function.new_label()
        self.jump_if(node.condition, False, otherwise)
        self._alternative(node.if_true, result, destination, end, origin)
        self._code.jump(end, self.origin(node.if_true))
        self._code.define_label(otherwise, self.origin(node))
        self._alternative(node.if_false, result, destination, end, origin)

    def _alternative(
        self, node: typed.Expression, result: Register | None, destination: Value | None, end: int, origin: Origin
    ) -> None:
        """A chain of `?:` shares one result and one end, or else each value would be copied through every level."""
        if isinstance(node, typed.Conditional) and node.constant is None:
            self._choice(node, result, destination, end, origin)
        elif result is not None:
            self._code.assign(result, self.value(node), self.origin(node))
        elif destination is not None:
            self.struct_into(node, destination, origin)
        else:
            self.effect(node)

    # Calls.

    def _call(self, node: typed.Call, destination: Value | None, origin: Origin) -> Value:
        result = self._new_result(node.type)
        callee = node.callee
        if isinstance(callee, typed.FunctionName) and callee.function.hardware_call is not None:
            arguments = self._arguments(node.arguments, origin)
            self._code.emit(Instruction(Op.HARDWARE, result, arguments, origin, text=callee.function.hardware_call))
            return result or _NOTHING
        operands = self._arguments([callee, *node.arguments], origin)
        if self._context.checked:
            checks.check_pointer(self._code, operands[0], origin)
        if self._memory is not None:
            operands[0] = self._memory.callee(node, operands[0])
        if destination is not None:
            operands.insert(1, destination)
        self._code.emit(Instruction(Op.CALL, result, operands, origin))
        return result or destination or _NOTHING

    def _intrinsic(self, node: typed.Intrinsic) -> Value:
        origin = self.origin(node)
        if node.name == "@assert":
            cause = _assertion_cause(node.arguments[-1] if len(node.arguments) > 1 else None)
            self._assert(node.arguments[0], cause, origin)
            return _NOTHING
        if node.name == "@exit":
            status = self.value(node.arguments[0])
            if self._memory is not None:
                self._memory.exit(origin)
            self._code.emit(Instruction(Op.EXIT, None, [status], origin))
            return _NOTHING
        if node.name == "@printf" or node.name == "@format":
            return self._formatted(node, origin)
        result = self._new_result(node.type)
        if node.name == "@out" and not isinstance(node.arguments[0].type, NumberType):
            self._code.emit(Instruction(Op.OUT_STRING, None, [self.pointer(node.arguments[0])], origin))
        else:
            self._code.emit(
                Instruction(_INTRINSICS[node.name], result, self._arguments(node.arguments, origin), origin)
            )
        return result or _NOTHING

    def _assert(self, condition: typed.Expression, cause: str, origin: Origin) -> None:
        explains = self._context.explains_assertions and not condition.constant
        if explains and isinstance(condition, typed.Logical) and condition.operator == "&&":
            for operand in condition.operands:
                self._assert(operand, cause, self.origin(operand))
            return
        holds = self._code.function.new_label()
        if explains and isinstance(condition, typed.Binary) and condition.steps[-1].operator in _COMPARISONS:
            self._compare_and_keep(condition, holds, origin)
        else:
            self.jump_if(condition, True, holds)
        self._code.trap(cause, origin)
        self._code.define_label(holds, origin)

    def _compare_and_keep(self, node: typed.Binary, holds: int, origin: Origin) -> None:
        """Jumps to `holds` if the comparison is true, and otherwise stores both of its operands."""
        step, earlier = node.steps[-1], node.steps[:-1]
        left, right = self._operands(self._binary(node, len(earlier)), step, origin)
        truth = self._operators.binary(step, left, right, origin)
        self._code.branch(Relation.NOT_EQUAL, truth, zero(truth.type), holds, origin)
        self._code.store(self._context.global_address(COMPARED, 0), 0, left, origin)
        self._code.store(self._context.global_address(COMPARED, COMPARED_SIZE), 0, right, origin)
        before = Origin(self._owner, node.first.start, earlier[-1].operand.end if earlier else node.first.end)
        self._context.module.comparisons[origin] = [
            Comparand(before, step.left_type, step.left_type if earlier else _written_type(node.first)),
            Comparand(self.origin(step.operand), step.operand.type, _written_type(step.operand)),
        ]

    def _formatted(self, node: typed.Intrinsic, origin: Origin) -> Value:
        nodes, output = node.arguments, FormattedOutput(self._context, self._code, self._memory, origin)
        if node.name == "@printf":
            output.to_terminal(nodes, self._arguments(nodes[1:], origin))
            return _NOTHING
        buffer, size, *values = self._arguments([*nodes[:2], *nodes[3:]], origin)
        return output.to_buffer(buffer, size, nodes[2:], values)

    def _arguments(self, nodes: list[typed.Expression], origin: Origin) -> list[Value]:
        values: list[Value] = []
        marks: list[int] = []
        for node in nodes:
            copy = self._destination(node.type)
            if copy is not None:
                self.struct_into(node, copy)
            values.append(copy or self.value(node))
            marks.append(self._code.mark())
        for index in range(len(values) - 2, -1, -1):
            values[index] = self._code.as_it_was(values[index], marks[index], origin)
        return values

    def _new_result(self, type: Type) -> Register | None:
        result_type = self._context.result_type(type)
        return None if result_type is None else self._code.function.new_register(result_type)


def _written_type(node: typed.Expression) -> Type:
    """An operand's type before it is promoted."""
    return node.operand.type if isinstance(node, typed.Conversion) and node.start == node.operand.start else node.type


def _assertion_cause(reason: typed.Expression | None) -> str:
    text = " ".join(reason.content.decode("utf-8", "replace").split()) if isinstance(reason, typed.String) else ""
    return f"assertion failed: {text}" if text else "assertion failed"
