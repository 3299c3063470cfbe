"""Writes expressions. A struct's value is its address."""

from __future__ import annotations

from typing import Final, assert_never

from cix.formats.refusal import CannotHold
from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.vocabulary import (
    COMPOUND,
    INCREMENTS,
    LOGICAL,
    POINTER,
    UNARY,
    WIDTHS,
    bits_of,
    promoted,
    scalar_name,
    underlying,
    width_of,
    working_type,
)
from cix.formats.sexpr.writing.names import Names
from cix.formats.sexpr.writing.values import (
    Value,
    apply,
    as_number,
    balanced,
    converted,
    exact,
    format_type,
    literal,
    moved,
    operation,
    pinned,
    scaled,
    sized,
)
from cix.ir.instructions import Origin
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.intrinsics import INTRINSICS, VALUES
from cix.semantics.shortening import MODULAR, shortened
from cix.semantics.types import (
    BOOL,
    INT,
    LENGTH_SIZE,
    LONG,
    VOID,
    ArrayType,
    FunctionType,
    IntegerType,
    NumberType,
    ScalarType,
    Type,
)


def symbol(name: str) -> Value:
    return Value(Form(f"${name}"), POINTER)


class Expressions:
    def __init__(self, names: Names) -> None:
        self._names: Final = names
        # The link name of the item that is being written.
        self.owner = ""

    def value(self, node: typed.Expression) -> Value:
        if node.constant is not None:
            return literal(node.constant)
        node = shortened(node).variant()
        if isinstance(node, (typed.VariableName, typed.Element, typed.MemberAccess, typed.Dereference)):
            if not isinstance(node.type, ScalarType):
                return self._address(node)
            return apply("M", [self._address(node)], _type_as_read(node), width_of(node.type))
        if isinstance(node, typed.Binary):
            return self._run(node)
        if isinstance(node, typed.Conversion):
            operand = self.value(node.operand)
            return operand if node.type == VOID else converted(operand, node.operand.type, node.type)
        if isinstance(node, typed.Assignment):
            return self.store(self._address(node.target), node.value, _type_as_read(node.target))
        if isinstance(node, typed.Call):
            return self._call(node)
        if isinstance(node, typed.AddressOf):
            is_written = isinstance(node.lvalue, typed.VariableName) and not isinstance(node.lvalue.type, ArrayType)
            address = self._address(node.lvalue)
            return apply("&", [address], POINTER) if is_written else address
        if isinstance(node, typed.CompoundAssignment):
            return self._compound_assignment(node)
        if isinstance(node, typed.Increment):
            return self._increment(node)
        if isinstance(node, typed.Unary):
            return self._unary(node)
        if isinstance(node, typed.Logical):
            result = self.condition(node.operands[0])
            for later in node.operands[1:]:
                result = apply(LOGICAL[node.operator], [result, self.condition(later)], INT)
            return result
        if isinstance(node, typed.Conditional):
            return self._conditional(node)
        if isinstance(node, typed.Intrinsic):
            if INTRINSICS[node.name].more == VALUES:
                raise CannotHold(f"`{node.name}`", Origin(self.owner, node.start, node.end))
            # The message of an `@assert` is left out, as its place in the source is.
            given = node.arguments[:1] if node.name == "@assert" else node.arguments
            arguments = [exact(self.value(argument), argument.type) for argument in given]
            if node.name in ("@out", "@sqrt") and arguments[0].type != underlying(node.arguments[0].type):
                arguments = [pinned(arguments[0], node.arguments[0].type)]
            return apply("@", [Value(Form(node.name), POINTER), *arguments], node.type)
        if isinstance(node, (typed.String, typed.StringCopy)):
            return symbol(self._names.string(node.content))
        if isinstance(node, typed.FunctionName):
            return symbol(self._names.function(node.function))
        if isinstance(node, typed.FunctionLiteral):
            return symbol(self._names.function(node.definition.function))
        if isinstance(node, typed.BraceList):
            raise CannotHold("a struct literal that is not an initialiser", Origin(self.owner, node.start, node.end))
        if isinstance(node, (typed.Number, typed.SizeOf)):
            raise AssertionError("constants are written elsewhere")
        if isinstance(node, (typed.Invalid, typed.Trap)):
            raise AssertionError("only Cix source without errors is written")
        assert_never(node)

    def condition(self, node: typed.Expression) -> Value:
        return sized(self.value(node), node.type)

    def store(self, address: Value, node: typed.Expression, result: Type) -> Value:
        if isinstance(node.type, ScalarType):
            return apply("=", [address, self.value(node)], result, width_of(node.type))
        size = (
            LENGTH_SIZE + len(node.content)
            if isinstance(node, typed.StringCopy)
            else self._names.struct_size(node.type)
        )
        return apply("Y", [address, self.value(node)], POINTER, str(size))

    def _address(self, node: typed.Expression) -> Value:
        if isinstance(node, typed.VariableName):
            return symbol(self._names.variable(node.variable))
        if isinstance(node, typed.MemberAccess):
            return moved(self._address(node.struct), literal(node.member.offset))
        if isinstance(node, typed.Element):
            array = node.pointer.lvalue.type if isinstance(node.pointer, typed.AddressOf) else None
            reach = array.length * node.scale if isinstance(array, ArrayType) else LONG.maximum
            return moved(self.value(node.pointer), scaled(self.value(node.index), node.index.type, node.scale, reach))
        return self.value(node.pointer if isinstance(node, typed.Dereference) else node)

    def _run(self, node: typed.Binary) -> Value:
        left, type = self.value(node.first), node.first.type
        for step in node.steps:
            left, type = self._step(converted(left, type, step.left_type), step), step.type
        return left

    def _step(self, left: Value, step: typed.Step) -> Value:
        right = self.value(step.operand)
        if step.scale == 0:
            return operation(step.operator, left, right, step.left_type)
        if isinstance(step.left_type, NumberType):
            return apply("+", [scaled(left, step.left_type, step.scale), pinned(right, POINTER)], POINTER)
        if not isinstance(step.type, NumberType):
            return apply(step.operator, [pinned(left, POINTER), scaled(right, step.operand.type, step.scale)], POINTER)
        distance = apply("-", [pinned(left, POINTER), pinned(right, POINTER)], LONG)
        return distance if step.scale == 1 else operation("/", distance, literal(step.scale), LONG)

    def _unary(self, node: typed.Unary) -> Value:
        if node.operator == "!":
            return apply(UNARY["!"], [self.condition(node.operand)], INT)
        operand = self.value(node.operand)
        if node.operator == "+":
            return operand
        operand = as_number(operand, node.type)
        return apply(UNARY[node.operator], [operand], promoted(operand.type))

    def _conditional(self, node: typed.Conditional) -> Value:
        condition, if_true, if_false = (
            self.condition(node.condition),
            self.value(node.if_true),
            self.value(node.if_false),
        )
        type = node.type
        if type != VOID:
            if_true, if_false, type = balanced(if_true, if_false, type, is_modular=True)
        return apply("?", [condition, apply(":", [if_true, if_false], type)], type)

    def _compound_assignment(self, node: typed.CompoundAssignment) -> Value:
        step, type, result = node.step, node.type, _type_as_read(node.target)
        if type is BOOL and step.operator not in LOGICAL:
            return self._update_bool(node, node.target, step)
        address, right, width = self._address(node.target), self.value(step.operand), width_of(type)
        if step.operator in LOGICAL:
            right = sized(right, step.operand.type)
        elif step.scale != 0:
            right = scaled(right, step.operand.type, step.scale)
        elif step.operator in MODULAR and isinstance(step.left_type, IntegerType):
            right = converted(right, step.left_type, type)
        elif step.operator != "<<":
            is_reinterpreted = isinstance(step.left_type, IntegerType) and step.left_type.bits == bits_of(type)
            wanted = step.left_type if is_reinterpreted else type
            if wanted != result:
                result, width = wanted, scalar_name(wanted)
            if step.operator != ">>":
                right = exact(right, step.left_type)
                if working_type(result, None, right.type, right.literal) != promoted(step.left_type):
                    right = pinned(right, step.left_type)
        return apply(COMPOUND[step.operator], [address, right], result, width)

    def _update_bool(self, node: typed.Expression, target: typed.Expression, step: typed.Step) -> Value:
        """Writes `b op= x` as `b = b op x`, since the format's own would wrap."""
        if effects_of([target]).has_side_effects():
            raise CannotHold(
                "an update of a `bool` whose place has side effects", Origin(self.owner, node.start, node.end)
            )
        result = typed.Binary(target, [step], step.type, node.start, node.end)
        truth = typed.Conversion(result, BOOL, False, node.start, node.end)
        return self.store(self._address(target), truth, _type_as_read(target))

    def _increment(self, node: typed.Increment) -> Value:
        if node.type is BOOL:
            raise CannotHold("`++` or `--` on a `bool`", Origin(self.owner, node.start, node.end))
        head, operands = INCREMENTS[node.is_prefix, node.amount > 0], [self._address(node.target)]
        if not isinstance(node.type, NumberType):
            operands.append(literal(abs(node.amount)))
        width = "" if isinstance(node.target, typed.VariableName) else width_of(node.type)
        return apply(head, operands, _type_as_read(node.target), width)

    def _call(self, node: typed.Call) -> Value:
        callee, signature = self.value(node.callee), node.callee.type
        assert isinstance(signature, FunctionType)
        if not isinstance(node.callee, typed.FunctionName):
            callee = Value(Form("as", [self._names.signature(signature), callee.form]), POINTER)
        arguments = [self.value(argument) for argument in node.arguments]
        return apply("@", [callee, *arguments], VOID if node.type == VOID else format_type(node.type))


def _type_as_read(lvalue: typed.Expression) -> Type:
    """Gives the type that a reader of the file will see in an lvalue.

    A variable has its declared type. Any other lvalue has only a width, which reads as signed.
    """
    return format_type(lvalue.type) if isinstance(lvalue, typed.VariableName) else WIDTHS[width_of(lvalue.type)]
