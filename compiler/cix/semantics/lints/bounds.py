"""Warnings about sizes: an access outside its array or block, and the slips that give a buffer the wrong size."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.lints.dataflow.values import HEAP, LITERAL, Integer, Pointer, Sample, Value, number_of
from cix.semantics.lints.dataflow.walk import Walk, note_at, uncast
from cix.semantics.types import BYTE, VOID, ArrayType, PointerType, StructType, Type
from cix.source.codes import Code
from cix.source.problems import Repair, counted

# The library's functions whose last argument is the size of what their pointers point at.
SIZED_CALLS: Final = frozenset(["memory_copy", "memory_fill", "memory_compare"])


def breach(walk: Walk, address: Pointer, size: int) -> Sample | None:
    """Finds an offset that a pointer certainly takes, at which so many units do not fit its extent."""
    offset, extent = address.offset, address.extent
    if extent is None or not isinstance(offset, Integer):
        return None
    limit = extent.size
    if offset.high < 0 or (limit.symbol is None and offset.low + size > limit.offset):
        return Sample(None, 0, offset.high if offset.high < 0 else offset.low)
    for sample in offset.taken(walk.state.guess):
        if sample.symbol is None and sample.offset < 0:
            return sample
        keeps_pace = sample.symbol is limit.symbol and sample.factor >= limit.factor >= 0
        # A symbol that counts elements is at least 1.
        if keeps_pace and sample.factor + sample.offset + size > limit.factor + limit.offset:
            return sample
    return None


def check_access(walk: Walk, node: typed.Expression, address: Pointer, size: int) -> None:
    sample, extent, offset = breach(walk, address, size), address.extent, address.offset
    if sample is None or extent is None or not isinstance(offset, Integer):
        return
    root = typed.outermost_lvalue(node)
    step = root.scale if isinstance(root, typed.Element) else size
    limit, unit = extent.size, walk.checked.platform.size_unit
    side = "before the start" if sample.symbol is None and sample.offset < 0 else "past the end"
    if step and limit.offset % step == limit.factor % step == sample.factor % step == 0:
        message = (
            f"index {_spell(sample, step)} is {side} of {extent.name}, which has {_amount(limit, step, 'element')}"
        )
    else:
        message = f"{walk.quote(node)} reaches {side} of {extent.name}, which has {_amount(limit, 1, unit)}"
    notes, repair = [extent.note], None
    if offset.loop is not None:
        notes.append(note_at(offset.loop, "the index gets there in this loop"))
        is_one_past = sample.factor == limit.factor and step > 0 and sample.offset // step * step == limit.offset
        repair = _stop_earlier(offset.loop) if is_one_past and sample.needs else None
    if address.region.kind == LITERAL:
        message += ", counting the 4 of its length"
    walk.warn(Code.OUT_OF_BOUNDS, node, message, notes, repair).needs = sample.needs


def _spell(sample: Sample, step: int) -> str:
    factor, offset = sample.factor // step, sample.offset // step
    if sample.symbol is None:
        return str(offset)
    product = sample.symbol.name if factor == 1 else f"{factor} * {sample.symbol.name}"
    return f"`{product}`" if offset == 0 else f"`{product} {'+' if offset > 0 else '-'} {abs(offset)}`"


def _amount(size: Sample, step: int, noun: str) -> str:
    return counted(size.offset // step, noun) if size.symbol is None else f"{_spell(size, step)} {noun}s"


def _stop_earlier(condition: typed.Node) -> Repair | None:
    if not isinstance(condition, typed.Binary) or condition.steps[0].operator != "<=":
        return None
    at = condition.steps[0].at
    return Repair("write `<`", [(at, at + 2, "<")]) if condition.start < at else None


def check_conversion(walk: Walk, node: typed.Conversion, pointer: Pointer) -> bool:
    """Checks a new block against the type that it is given, and says whether its size can be trusted."""
    call, type = node.operand, node.type
    if pointer.region.kind != HEAP or pointer.region.node is not call or not isinstance(call, typed.Call):
        return True
    if not isinstance(type, PointerType) or type.pointee is VOID:
        return True
    for measure in [each for argument in call.arguments for each in _measures(argument)]:
        if measure.measured == type and not isinstance(type.pointee, PointerType):
            _warn_of_pointer_size(
                walk, measure, Repair("measure what it points at", [_remeasured(walk, measure, type)])
            )
            return False
    size, needed = None if pointer.extent is None else pointer.extent.size, _least_size(walk, type.pointee)
    if size is None or size.symbol is not None or not 0 < size.offset < needed:
        return True
    given = counted(size.offset, walk.checked.platform.size_unit)
    walk.warn(Code.BLOCK_TOO_SMALL, call, f"this block has {given}, but one `{type.pointee}` takes {needed}")
    return False


def _least_size(walk: Walk, type: Type) -> int:
    """The size of a type, less any last member array, which may be an open end."""
    layout = walk.checked.definitions.layouts.get(type.key) if isinstance(type, StructType) else None
    last = None if layout is None else next(reversed(layout.members.values()), None)
    return last.offset if last is not None and isinstance(last.type, ArrayType) else walk.size_of(type)


def _remeasured(walk: Walk, measure: typed.SizeOf, type: PointerType) -> tuple[int, int, str]:
    measured = str(type.pointee) if measure.operand is None else f"*{walk.source(measure.operand)}"
    return measure.start, measure.end, f"sizeof({measured})"


def _measures(node: typed.Expression) -> list[typed.SizeOf]:
    """The `sizeof`s of a sum or a product."""
    node = uncast(node)
    if isinstance(node, typed.Binary):
        return [measure for operand in node.operands() for measure in _measures(operand)]
    return [node] if isinstance(node, typed.SizeOf) else []


def _warn_of_pointer_size(walk: Walk, measure: typed.SizeOf, repair: Repair | None) -> None:
    size = counted(walk.size_of(measure.measured), walk.checked.platform.size_unit)
    message = f"{walk.quote(measure)} is the size of a pointer, {size}, and not of what it points at"
    walk.warn(Code.SIZEOF_POINTER, measure, message, None, repair)


def check_element_count(walk: Walk, node: typed.Binary) -> None:
    """Looks for `sizeof(p) / sizeof(p[0])`, which counts the elements of an array only."""
    whole, step = uncast(node.first), node.steps[0]
    part = uncast(step.operand)
    if step.operator == "/" and isinstance(whole, typed.SizeOf) and isinstance(part, typed.SizeOf):
        type = whole.measured
        if whole.operand is not None and isinstance(type, PointerType) and type.pointee == part.measured:
            _warn_of_pointer_size(walk, whole, None)


def check_call(walk: Walk, call: typed.Call, arguments: list[Value], library_name: str) -> None:
    """Checks the sizes that a call passes along with its buffers."""
    is_sized = library_name in SIZED_CALLS
    for index in range(1, len(arguments)):
        if call.arguments[index].constant is None and not is_sized:
            continue
        buffers = call.arguments[:index] if is_sized else call.arguments[index - 1 : index]
        for measure in _measures(call.arguments[index]):
            if any(_measures_pointer(walk, measure, buffer) for buffer in buffers):
                _warn_of_pointer_size(walk, measure, None)
                return
    if not is_sized or (library_name == "memory_fill" and _check_fill(walk, call)):
        return
    for index, buffer in enumerate(arguments):
        _check_room(walk, call.arguments[index], buffer, number_of(arguments[-1]))


def check_buffer(walk: Walk, node: typed.Expression, buffer: Pointer, size_node: typed.Expression, size: Value) -> None:
    """Checks the size that one buffer is said to have."""
    for measure in _measures(size_node):
        if _measures_pointer(walk, measure, node):
            _warn_of_pointer_size(walk, measure, None)
            return
    _check_room(walk, node, buffer, number_of(size))


def _check_room(walk: Walk, node: typed.Expression, buffer: Value, size: int | None) -> None:
    if size and isinstance(buffer, Pointer) and buffer.extent is not None and not buffer.extent.is_member:
        sample, extent = breach(walk, buffer, size), buffer.extent
        if sample is not None and extent.size.symbol is None:
            unit = walk.checked.platform.size_unit
            message = f"{counted(size, unit)} from here do not fit {extent.name}, which has {extent.size.offset}"
            walk.warn(Code.OUT_OF_BOUNDS, node, message, [extent.note]).needs = sample.needs


def _measures_pointer(walk: Walk, measure: typed.SizeOf, buffer: typed.Expression) -> bool:
    type = measure.measured
    if measure.operand is None or not isinstance(type, PointerType) or isinstance(type.pointee, PointerType):
        return False
    buffer = uncast(buffer)
    return buffer.type == type and buffer.end <= measure.start and walk.source(buffer) == walk.source(measure.operand)


def _check_fill(walk: Walk, call: typed.Call) -> bool:
    """Reports a fill whose value looks like a length and whose length like a value, and says whether it did."""
    value, length = uncast(call.arguments[1]), uncast(call.arguments[2])
    is_literal = isinstance(length, typed.Number) and walk.source(length)[0] in "0123456789'"
    is_character = is_literal and length.type is BYTE and not (isinstance(value, typed.Number) and value.type is BYTE)
    is_measured = length.constant is not None and bool(_measures(value)) and not _measures(length)
    if not (is_character or is_measured or (is_literal and length.constant == 0 and value.constant != 0)):
        return False
    one, other = call.arguments[1], call.arguments[2]
    edits = [(one.start, one.end, walk.source(other)), (other.start, other.end, walk.source(one))]
    message = f"`memory_fill` takes the value and then the length, but is given {walk.quote(other)} as the length"
    walk.warn(Code.SWAPPED_FILL, call, message, None, Repair("swap them", edits) if one.end < other.start else None)
    return True
