"""Reads expressions. Each is a number, an address or, as the result of a call, nothing."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr import vocabulary
from cix.formats.sexpr.forms import ANY_COUNT, Form, Trap
from cix.formats.sexpr.reading import operators
from cix.formats.sexpr.reading.operators import convert
from cix.formats.sexpr.reading.spelling import head_of, is_resize, number_of, size_in, width_in
from cix.formats.sexpr.reading.symbols import Symbols
from cix.formats.sexpr.vocabulary import POINTER, literal_type, promoted, width_of
from cix.semantics import typed
from cix.semantics.intrinsics import INTRINSICS, VALUES
from cix.semantics.platform import IRONARC
from cix.semantics.symbols import Function
from cix.semantics.types import DOUBLE, INT, SHORT, VOID, FunctionType, IntegerType, ScalarType, StructType, Type
from cix.source.problems import counted

_BINARY: Final = {head: operator for operator, head in vocabulary.BINARY.items()}
_LOGICAL: Final = {head: operator for operator, head in vocabulary.LOGICAL.items()}
_UNARY: Final = {head: operator for operator, head in vocabulary.UNARY.items()}
_COMPOUND: Final = {head: operator for operator, head in vocabulary.COMPOUND.items()}
_INCREMENTS: Final = {head: kind for kind, head in vocabulary.INCREMENTS.items()}
# How many conversions in a row may stand between two operators of one run.
_CONVERSIONS_IN_A_RUN: Final = 3


class Expressions:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols: Final = symbols

    def value(self, form: Form) -> typed.Expression:
        value = self.effect(form)
        if value.type is VOID:
            raise form.mistake("this has no value")
        return value

    def effect(self, form: Form) -> typed.Expression:
        if form.is_atom:
            return self._atom(form)
        self._symbols.descend(form)
        result = self._operation(form, head_of(form))
        self._symbols.ascend()
        return result

    def _atom(self, form: Form) -> typed.Expression:
        if form.head.startswith("$"):
            return self._symbols.address(form)
        number = number_of(form)
        if number is None:
            raise form.expected("an expression")
        return typed.Number(number, literal_type(number), form.start, form.end)

    def _operation(self, form: Form, head: str) -> typed.Expression:
        start, end = form.start, form.end
        if isinstance(form, Trap):
            return typed.Trap(form.cause, SHORT, start, end)
        if head == "M":
            return self._lvalue(form.take(1, 1)[0], form)
        if _is_binary(form):
            return self._run(form)
        if _is_conversion(form):
            return self._conversion(form, self.value(form.operands[-1]))
        if head == "=":
            target = self._lvalue(form.take(2, 2)[0], form)
            return typed.Assignment(target, convert(self.value(form.operands[1]), target.type), start, end)
        if head == "@":
            return _as_scalar(self._call(form.take(1, ANY_COUNT)[0], form))
        if head in _COMPOUND:
            return self._compound_assignment(form, _COMPOUND[head])
        if head in _INCREMENTS:
            return self._increment(form, head)
        if head in _LOGICAL:
            return self._logical(form)
        if head in _UNARY:
            return operators.unary(_UNARY[head], self.value(form.take(1, 1)[0]), form)
        if head == "&":
            return convert(self.value(form.take(1, 2)[0]), POINTER)
        if head == "Y":
            block = self._symbols.types.block(size_in(form, form.width))
            target, source = [convert(self.value(operand), block) for operand in form.take(2, 2)]
            return _as_scalar(typed.Assignment(target, source, start, end))
        if head == "?":
            condition, branches = form.take(2, 2)
            if not branches.is_a(":"):
                raise branches.expected("`(: ...)`")
            if_true, if_false = branches.take(2, 2)
            return operators.conditional(self.value(condition), self.effect(if_true), self.effect(if_false), form)
        if head in _BINARY or head == "as":
            form.take(2, 2)
        elif head == "N" or head == "W":
            form.take(1, 1)
        raise form.expected("an expression")

    def _lvalue(self, address: Form, access: Form) -> typed.Expression:
        type, variable = width_in(access), self._symbols.variable(address)
        is_scalar = variable is not None and isinstance(variable.type, ScalarType)
        # A width has no sign, so the declaration gives it.
        if variable is not None and is_scalar and (variable.type == type or width_of(variable.type) == access.width):
            return typed.VariableName(variable, access.start, access.end)
        return typed.Dereference(convert(self.value(address), POINTER), type, access.start, access.end)

    def _run(self, form: Form) -> typed.Expression:
        """Reads a run of binary operators, in a loop, since it nests to the left without limit."""
        spine: list[Form] = []
        while _continues_run(form):
            spine.append(form)
            form = form.operands[0 if _is_binary(form) else -1]
        value = self.value(form)
        for form in spine[::-1]:
            if _is_binary(form):
                step = operators.step(_BINARY[form.head], value, self.value(form.operands[1]), form)
                value = operators.extend_run(value, step, form)
            else:
                value = self._conversion(form, value)
        return value

    def _logical(self, form: Form) -> typed.Expression:
        later: list[Form] = []
        first = form
        while first.is_a(form.head):
            later.append(first.take(2, 2)[1])
            first = first.operands[0]
        operands = [self.value(operand) for operand in [first, *later[::-1]]]
        return typed.Logical(_LOGICAL[form.head], operands, form.start, form.end)

    def _conversion(self, form: Form, value: typed.Expression) -> typed.Expression:
        if form.head == "as":
            type = self._symbols.types.result(form.operands[0])
            if not isinstance(type, ScalarType):
                raise form.operands[0].expected("the type of a number or a pointer")
            value = convert(value, type)
        else:
            value = operators.resize(head_of(form), value, width_in(form))
        if not isinstance(value, typed.Number):
            return value
        # It is no bare number any more, which would take the type of its neighbour.
        pinned = typed.Conversion(value, value.type, True, form.start, form.end)
        pinned.constant = value.constant
        return pinned

    def _compound_assignment(self, form: Form, operator: str) -> typed.Expression:
        target, value = self._lvalue(form.take(2, 2)[0], form), self.value(form.operands[1])
        if operator in vocabulary.LOGICAL:
            step = typed.Step(operator, target.type, value, INT, 0, form.start)
        else:
            step = operators.step(operator, target, value, form)
        return typed.CompoundAssignment(target, step, form.start, form.end)

    def _increment(self, form: Form, head: str) -> typed.Expression:
        address = form.take(1, 2)[0]
        variable = self._symbols.variable(address)
        if not form.width and variable is not None and isinstance(variable.type, ScalarType):
            form.width = width_of(variable.type)
        target = self._lvalue(address, form)
        if len(form.operands) == 2:
            amount = size_in(form.operands[1], form.operands[1].head)
        elif target.type == POINTER:
            raise form.mistake("this needs the pointer's step as its second operand")
        else:
            amount = 1
        is_prefix, counts_up = _INCREMENTS[head]
        return typed.Increment(target, amount if counts_up else -amount, is_prefix, form.start, form.end)

    def _call(self, callee: Form, form: Form) -> typed.Expression:
        if callee.is_atom and callee.head.startswith("@"):
            return self._intrinsic(callee, form)
        known = None if callee.head in self._symbols.locals else self._symbols.top_level.get(callee.head)
        signature: FunctionType | None = None
        function: typed.Expression
        if isinstance(known, Function) and callee.is_atom:
            function, signature = typed.FunctionName(known, callee.start, callee.end), known.signature
        elif callee.is_a("as") and callee.take(2, 2)[0].is_a("f"):
            signature = self._symbols.types.signature(callee.operands[0])
            function = convert(self.value(callee.operands[1]), POINTER)
        else:
            function = convert(self.value(callee), POINTER)
        arguments = [self.value(argument) for argument in form.operands[1:]]
        if signature is None:
            signature = FunctionType(SHORT, [_type_without_prototype(argument) for argument in arguments])
        return typed.Call(
            function, _passed(arguments, signature.parameters, form), signature.result, form.start, form.end
        )

    def _intrinsic(self, callee: Form, form: Form) -> typed.Expression:
        intrinsic = INTRINSICS.get(callee.head)
        if intrinsic is None or not intrinsic.is_on(IRONARC):
            raise callee.mistake(f"{callee.shown()} is not an intrinsic of IronArc")
        if intrinsic.more == VALUES:
            raise callee.mistake(f"{callee.shown()} needs a literal format, which these files cannot hold")
        arguments = [self.value(argument) for argument in form.operands[1:]]
        given = arguments[0].type if arguments else DOUBLE
        result = intrinsic.result
        if intrinsic.name == "@sqrt":
            result = given = given if isinstance(given, IntegerType) else DOUBLE
        parameters = [type or given for type in intrinsic.parameters.values()]
        return typed.Intrinsic(intrinsic.name, _passed(arguments, parameters, form), result, form.start, form.end)


def _is_binary(form: Form) -> bool:
    return form.head in _BINARY and len(form.operands) == 2


def _is_conversion(form: Form) -> bool:
    return len(form.operands) == 2 if form.head == "as" else is_resize(form)


def _continues_run(form: Form) -> bool:
    for _ in range(_CONVERSIONS_IN_A_RUN):
        if _is_conversion(form):
            form = form.operands[-1]
    return _is_binary(form)


def _as_scalar(value: typed.Expression) -> typed.Expression:
    return typed.AddressOf(value, POINTER, value.start, value.end) if isinstance(value.type, StructType) else value


def _type_without_prototype(argument: typed.Expression) -> Type:
    """Gives the type in which C would pass the argument to a function without a prototype."""
    is_small = (
        isinstance(argument, typed.Number) and isinstance(argument.constant, int) and SHORT.holds(argument.constant)
    )
    return SHORT if is_small else promoted(argument.type)


def _passed(arguments: list[typed.Expression], parameters: list[Type], call: Form) -> list[typed.Expression]:
    if len(arguments) != len(parameters):
        raise call.mistake(f"this function takes {counted(len(parameters), 'argument')}, but is given {len(arguments)}")
    return [convert(argument, type) for argument, type in zip(arguments, parameters, strict=True)]
