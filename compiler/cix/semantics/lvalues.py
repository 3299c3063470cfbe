"""Expressions that name an object: variables, members, elements, and what pointers point at."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.hardware import BROKEN_CALLS
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.lints.c_differences import lint_array_address, lint_size
from cix.semantics.occurrences import READS
from cix.semantics.operators import advice_on, refuse_operand
from cix.semantics.symbols import Enumerator, Function, Local, Symbol, Unknown, Variable
from cix.semantics.type_names import resolve_type
from cix.semantics.types import ERROR, VOID, ArrayType, IntegerType, Member, PointerType, StructType, Type
from cix.source.c_library import SAME_NAMES, explain_c_name
from cix.source.codes import Code
from cix.source.problems import NoteAtType, Repair, quoted
from cix.syntax import tree
from cix.syntax.lexing.tokens import INTRINSIC, TYPE_WORDS, Token

_ADVICE: Final = {
    "NULL": "; write `0`, or include `<std/memory.cix>`",
    **dict.fromkeys(("null", "nullptr"), "; write `0`"),
    **{name[1:]: f"; the intrinsic is written `{name}`" for name in INTRINSICS},
    **{name: f"; include `<{file}>`" for name, file in SAME_NAMES.items()},
}


def check_name(context: Context, name: Token) -> typed.Expression:
    symbol = _lookup(context, name)
    if isinstance(symbol, Variable):
        context.record(name, symbol, READS)
        return typed.VariableName(symbol, name.start, name.end)
    if isinstance(symbol, Function):
        context.record(name, symbol, READS)
        if symbol.hardware_call is not None and (flaw := BROKEN_CALLS.get(symbol.hardware_call.lower())):
            context.report(Code.BROKEN_INSTRUCTION, name.start, name.end, flaw)
        return typed.FunctionName(symbol, name.start, name.end)
    if isinstance(symbol, Enumerator):
        context.record(name, symbol, READS)
        return typed.Number(symbol.value, symbol.type, name.start, name.end)
    return typed.Invalid([], name.start, name.end)


def _lookup(context: Context, name: Token) -> Symbol | None:
    local = context.frame.locals.get(name.text)
    if local is not None:
        local.uses += 1
        return local
    local = context.frame.outer_locals.get(name.text)
    if local is not None:
        local.uses += 1
        message = f"a function literal cannot use `{name.text}`, a local of the function around it"
        context.report_name(Code.CAPTURED_LOCAL, name, message, declaration_note(local))
        return local
    symbol = None if name.kind == INTRINSIC else context.environment.symbol(name.text)
    if symbol is None:
        _report_undefined(context, name)
    elif not symbol.is_defined:
        _report_undefined_prototype(context, name, symbol)
    return symbol


def _report_undefined_prototype(context: Context, name: Token, symbol: Symbol) -> None:
    message = explain_c_name(name.text, context.platform.has_strings)
    if message:
        context.report_name(Code.UNSUPPORTED_C, name, message)
    else:
        message = f"{quoted(name.text)} is declared but never defined{_ADVICE.get(name.text, '')}"
        context.report_name(Code.MISSING_DEFINITION, name, message, declaration_note(symbol))


def _report_undefined(context: Context, name: Token) -> None:
    text = name.text
    if name.kind == INTRINSIC:
        context.report(
            Code.NOT_CALLABLE, name.start, name.end, f"{quoted(text)} is no value; an intrinsic must be called"
        )
    elif text.startswith("HW_") and not context.platform.has_hardware_calls:
        context.report_unsupported(name.start, name.end, "hardware calls")
    elif context.environment.is_type(text):
        note = NoteAtType("the type is defined here", text)
        context.report_name(Code.UNDEFINED_NAME, name, f"{quoted(text)} is a type, not a value", note)
    elif text in TYPE_WORDS:
        context.report_name(Code.UNDEFINED_NAME, name, f"`{text}` is a type, not a value")
    elif message := explain_c_name(text, context.platform.has_strings):
        context.report_name(Code.UNSUPPORTED_C, name, message)
    else:
        context.report_name(Code.UNDEFINED_NAME, name, f"{quoted(text)} is not defined{_ADVICE.get(text, '')}")


def names_a_variable(context: Context, name: str) -> bool:
    frame = context.frame
    if name in frame.locals or name in frame.outer_locals:
        return True
    return isinstance(context.environment.symbol(name), (Variable, Enumerator))


def names_only_a_type(context: Context, name: str) -> bool:
    frame, environment = context.frame, context.environment
    if name in frame.locals or name in frame.outer_locals:
        return False
    return (name in TYPE_WORDS or environment.is_type(name)) and not _names_a_value(environment.symbol(name))


def _names_a_value(symbol: Symbol | None) -> bool:
    return symbol is not None and not isinstance(symbol, Unknown)


def check_dereference(context: Context, node: tree.Prefix) -> typed.Expression:
    pointer = context.expression(node.operand)
    type = pointer.type
    if not isinstance(type, PointerType) or type.pointee is VOID:
        return refuse_operand(context, node.operator, pointer, node)
    return typed.Dereference(pointer, type.pointee, node.start, node.end)


def check_index(context: Context, node: tree.Index) -> typed.Expression:
    pointer = context.expression(node.pointer)
    index = context.expression(node.index)
    type = pointer.type
    if not isinstance(type, PointerType) or type.pointee is VOID:
        if type is not ERROR:
            message = f"cannot index `{type}`{advice_on('[]', type)}"
            context.report(Code.INVALID_OPERAND, node.pointer.start, node.pointer.end, message)
        return typed.Invalid([pointer, index], node.start, node.end)
    if not isinstance(index.type, IntegerType) and index.type is not ERROR:
        context.report(Code.TYPE_MISMATCH, index.start, index.end, f"expected an integer index, found `{index.type}`")
    if index.constant != 0:
        lint_array_address(context, node.pointer, pointer)
    return typed.Element(pointer, index, context.size_of(type.pointee), type.pointee, node.start, node.end)


def check_member(context: Context, node: tree.Member) -> typed.Expression:
    operand = context.expression(node.operand)
    operator, name, type = node.operator, node.name, operand.type
    struct = type.pointee if isinstance(type, PointerType) else type
    if name is None or not isinstance(struct, StructType):
        if name is not None and type is not ERROR:
            context.report(Code.INVALID_OPERAND, operator.start, name.end, f"`{type}` has no members")
        return typed.Invalid([operand], node.start, node.end)
    member = find_member(context, struct, name)
    if member is None:
        return typed.Invalid([operand], node.start, node.end)
    _check_member_operator(context, operator, type)
    context.record(name, member, READS)
    if isinstance(type, PointerType):
        operand = typed.Dereference(operand, struct, operand.start, operand.end)
    return typed.MemberAccess(operand, member, node.start, node.end)


def find_member(context: Context, struct: StructType, name: Token) -> Member | None:
    layout = context.layout(struct)
    member = layout.members.get(name.text)
    if member is None and layout.sound:
        note = NoteAtType(f"`{struct}` is defined here", struct.key)
        context.report(Code.UNKNOWN_MEMBER, name.start, name.end, f"`{struct}` has no member {quoted(name.text)}", note)
    return member


def _check_member_operator(context: Context, operator: Token, type: Type) -> None:
    wanted = "->" if isinstance(type, PointerType) else "."
    if operator.text == wanted:
        return
    repair = Repair(f"write `{wanted}`", [(operator.start, operator.end, wanted)])
    if wanted == "->":
        code, message = Code.IMPLICIT_DEREFERENCE, f"`.` on `{type}`, which is a pointer, means `->`"
    else:
        code, message = Code.INVALID_OPERAND, f"`->` needs a pointer, not `{type}`"
    context.report(code, operator.start, operator.end, message, None, repair)


def check_address(context: Context, node: tree.Prefix) -> typed.Expression:
    lvalue = context.lvalue(node.operand)
    if isinstance(lvalue, typed.FunctionName):
        return typed.FunctionName(lvalue.function, node.start, node.end)
    root = typed.outermost_lvalue(lvalue)
    if lvalue.type is ERROR or root is None:
        if lvalue.type is not ERROR:
            message = "`&` needs a variable, a member, an element or a function"
            context.report(Code.INVALID_OPERAND, node.start, node.end, message)
        return typed.Invalid([lvalue], node.start, node.end)
    if isinstance(lvalue.type, ArrayType) and isinstance(lvalue, (typed.Element, typed.Dereference)):
        return _address_of_row(lvalue, node)
    return address_of(lvalue, node.start, node.end)


def _address_of_row(row: typed.Element | typed.Dereference, node: tree.Prefix) -> typed.Expression:
    """`&grid[1]` is `grid + 1`: a pointer to the whole row, where `grid[1]` gives one to its first element."""
    pointer = row.pointer
    if isinstance(row, typed.Dereference):
        return typed.Conversion(pointer, pointer.type, True, node.start, node.end)
    step = typed.Step("+", pointer.type, row.index, pointer.type, row.scale, row.index.start)
    return typed.Binary(pointer, [step], pointer.type, node.start, node.end)


def address_of(lvalue: typed.Expression, start: int, end: int) -> typed.Expression:
    root = typed.outermost_lvalue(lvalue)
    if isinstance(root, typed.VariableName) and isinstance(root.variable, Local):
        root.variable.is_address_taken = True
    type = lvalue.type
    through = root.pointer.type if isinstance(root, (typed.Element, typed.Dereference)) else None
    is_const = isinstance(through, PointerType) and through.is_const
    pointer = PointerType(type.element if isinstance(type, ArrayType) else type, is_const)
    return typed.AddressOf(lvalue, pointer, start, end)


def check_size_of(context: Context, node: tree.SizeOf) -> typed.Expression:
    written = node.operand
    if isinstance(written, tree.Parenthesized):
        written = _as_type(context, written.inner) or written
    operand = None
    if isinstance(written, tree.TypeName):
        type = resolve_type(context, written)
    else:
        operand = context.lvalue(written)
        type = operand.type
    element = type.innermost if isinstance(type, ArrayType) else type
    if type is ERROR or (isinstance(element, StructType) and not context.layout(element).sound):
        return typed.Invalid([] if operand is None else [operand], node.start, node.end)
    size = typed.SizeOf(type, context.size_of(type), operand, node.start, node.end)
    lint_size(context, size)
    return size


def _as_type(context: Context, node: tree.Expression) -> tree.TypeName | None:
    """Reads what stands in `sizeof(...)` as a type, if it is `P` or `P[2]` and `P` names one."""
    dimensions: list[tree.Dimension] = []
    while isinstance(node, tree.Index):
        dimensions.insert(0, tree.Dimension(node.index, node.pointer.end, node.end))
        node = node.pointer
    if not isinstance(node, tree.Name):
        return None
    name = node.token.text
    if name in TYPE_WORDS and not context.environment.is_type(name):
        is_type = names_only_a_type(context, name)
    else:
        is_type = context.environment.type(name) is not None and not names_a_variable(context, name)
    if not is_type:
        return None
    type = tree.TypeName(node.token, None, node.start, node.end)
    return tree.ArrayTypeName(type, dimensions) if dimensions else type
