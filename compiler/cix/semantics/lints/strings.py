"""Warnings about C's string habits. A Cix string starts with its length, ends in no zero, and is not joined by `+`."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.format_strings import parse_format, value_indexes
from cix.semantics.lints import bounds, memory
from cix.semantics.lints.dataflow.states import CHARACTERS, STRING, Fact
from cix.semantics.lints.dataflow.values import (
    LITERAL,
    PARAMETER,
    UNKNOWN,
    EarlyByte,
    Integer,
    Length,
    Pointer,
    Region,
    Value,
    number_of,
)
from cix.semantics.lints.dataflow.walk import Walk, note_at, tracked_local, uncast
from cix.semantics.summaries import FOLLOWS, INDEXES_TEXT, READS_STRING, SCANS, TOUCHES, WRITES
from cix.semantics.symbols import Local
from cix.semantics.types import BYTE, INT, LENGTH_SIZE, ArrayType, PointerType
from cix.source.codes import Code
from cix.source.problems import Note, Repair

PRINTING_CALLS: Final = ("TerminalDevice::Write", "TerminalDevice::WriteLine")
_CHARACTER_CALLS: Final = frozenset(
    ["print_char", "println_char", "string_append_char", "is_digit", "is_letter", "is_space", "to_lower", "to_upper"]
)
# The library's functions that make a string in the buffer that they are given first.
_FILLING_CALLS: Final = frozenset(["read_line", "string_copy", "string_slice"])


def _is_character(node: typed.Expression) -> bool:
    """Whether it is a character literal, other than one that only spells a small number."""
    node = uncast(node)
    return isinstance(node, typed.Number) and node.type is BYTE and node.constant is not None and node.constant >= 9


def _origin(walk: Walk, region: Region) -> list[Note] | None:
    """The notes that show a region to be a string, or None if it is not known to be one."""
    if region.kind == LITERAL and region.node is not None:
        return [note_at(region.node, "the string comes from here")]
    fact = walk.state.fact(region, STRING)
    return None if fact is None else fact.notes


def note_initializer(walk: Walk, array: Pointer, initializer: typed.Expression | None) -> None:
    state, region = walk.state, array.region
    state.forget(region, STRING)
    state.forget(region, CHARACTERS)
    if isinstance(initializer, typed.StringCopy):
        state.learn(region, STRING, Fact([note_at(initializer, "the string comes from here")]))
    elif initializer is not None and _lists_characters(initializer, walk.size_of(initializer.type)):
        state.learn(region, CHARACTERS, Fact([note_at(initializer, "the characters are listed here")]))


def note_call(walk: Walk, call: typed.Call, arguments: list[Value], library_name: str) -> None:
    buffer = arguments[0] if library_name in _FILLING_CALLS else None
    if isinstance(buffer, Pointer) and buffer.is_at_start():
        walk.state.learn(buffer.region, STRING, Fact([note_at(call, "the string is made here")]))


def _lists_characters(initializer: typed.Expression, size: int) -> bool:
    """Whether it is a list of bytes that starts with a character, and with no length that would fit."""
    if not isinstance(initializer, typed.BraceList) or not initializer.values or initializer.values[0].type is not BYTE:
        return False
    if initializer.offsets != list(range(len(initializer.offsets))):
        return False
    length = sum(int(each.constant or 0) << 8 * index for index, each in enumerate(initializer.values[:LENGTH_SIZE]))
    is_array = isinstance(initializer.type, ArrayType)
    return is_array and _is_character(initializer.values[0]) and length > size - LENGTH_SIZE


# The length field, taken for text.


def loaded(walk: Walk, node: typed.Expression, address: Pointer) -> Value:
    """Gives the number that is read through a pointer, if it may be part of a length field."""
    if node.type is BYTE:
        return EarlyByte(address.region, node) if _is_in_length(walk, address) else UNKNOWN
    if node.type is not INT or not isinstance(node, typed.Dereference) or not address.is_at_start():
        return UNKNOWN
    if uncast(node.pointer).type != PointerType(BYTE):
        return UNKNOWN
    # A program's own code may read a number from any bytes.
    if walk.callees.is_standard(walk.definition.function):
        walk.use(address.region, READS_STRING)
    return Length(address.region)


def _is_in_length(walk: Walk, address: Pointer) -> bool:
    offset = address.position()
    if not isinstance(offset, Integer):
        return False
    return any(each.symbol is None and 0 <= each.offset < LENGTH_SIZE for each in offset.taken(walk.state.guess))


def _check_as_text(walk: Walk, region: Region, node: typed.Expression) -> None:
    notes = _origin(walk, region)
    message = f"{walk.quote(node)} is a byte of the string's length; its text starts at index {LENGTH_SIZE}"
    if notes is not None:
        walk.warn(Code.STRING_LENGTH_INDEXED, node, message, notes, _skip_length(node))
    elif region.kind == PARAMETER:
        walk.warn(Code.STRING_LENGTH_INDEXED, node, message, None, _skip_length(node)).string = region
        walk.use(region, 0 if region.number in walk.strings else INDEXES_TEXT)


def _skip_length(node: typed.Expression) -> Repair | None:
    if not isinstance(node, typed.Element) or not isinstance(node.pointer, (typed.VariableName, typed.AddressOf)):
        return None
    index = node.index
    if not isinstance(index, (typed.Number, typed.VariableName)):
        return None
    return Repair("skip the length", [(index.start, index.start, f"{LENGTH_SIZE} + ")])


def check_index(walk: Walk, node: typed.Element, pointer: Pointer, index: Value) -> None:
    if isinstance(index, Integer) and index.counts_through is pointer.region and pointer.is_at_start():
        message = f"this counts from the start of the string's length; its text starts at index {LENGTH_SIZE}"
        notes = [] if index.loop is None else [note_at(index.loop, "the index runs from 0 up to the length")]
        walk.warn(Code.STRING_LENGTH_INDEXED, node, message, notes, _skip_length(node))
        walk.strings.add(pointer.region.number)


def check_comparison(walk: Walk, value: Value, other: typed.Expression) -> None:
    if isinstance(value, EarlyByte) and _is_character(other):
        _check_as_text(walk, value.region, value.node)


def check_character_argument(walk: Walk, value: EarlyByte, library_name: str) -> None:
    if library_name in _CHARACTER_CALLS:
        _check_as_text(walk, value.region, value.node)


def check_sized_call(walk: Walk, call: typed.Call, library_name: str) -> None:
    """Looks for `memory_copy(to, "abc", 3)`, whose size is that of the text in C."""
    for argument in call.arguments[:2] if library_name in bounds.SIZED_CALLS else []:
        literal, size = uncast(argument), call.arguments[-1].constant
        if isinstance(literal, typed.String) and size and size - len(literal.content) in (0, 1):
            message = f"this starts at the string's length; its text starts at index {LENGTH_SIZE}"
            walk.warn(Code.STRING_LENGTH_INDEXED, literal, message)


def check_switch(walk: Walk, node: typed.Switch, subject: Value) -> None:
    if isinstance(subject, Pointer):
        check_output(walk, node.subject, subject)
    elif isinstance(subject, EarlyByte) and any(_is_character(each) for case in node.cases for each in case.labels):
        _check_as_text(walk, subject.region, subject.node)


def check_store(walk: Walk, node: typed.Assignment, address: Pointer, is_byte: bool) -> None:
    state, region, offset = walk.state, address.region, number_of(address.position())
    if offset is not None and offset >= LENGTH_SIZE:
        return
    if not is_byte or not _is_character(node.value) or not _is_in_length(walk, address):
        if not is_byte or offset is None or node.value.constant != 0 or offset == 0:
            state.forget(region, CHARACTERS)
        state.forget(region, STRING)
    elif state.must(region, STRING) or region.kind == PARAMETER:
        _check_as_text(walk, region, node.target)
    elif offset is not None and address.extent is not None and address.extent.size.symbol is None:
        length = int(node.value.constant or 0) << 8 * offset
        if length > address.extent.size.offset - LENGTH_SIZE:
            state.learn(region, CHARACTERS, Fact([note_at(node, "a character is stored where the length belongs")]))


# Strings that are passed on.


def check_output(walk: Walk, node: typed.Expression, value: Value) -> None:
    if isinstance(value, Pointer) and memory.check_pointer(walk, node, value, FOLLOWS | TOUCHES, None):
        check_argument(walk, node, value, READS_STRING, None)
    elif isinstance(value, EarlyByte) and _origin(walk, value.region) is not None:
        read = value.node
        if not isinstance(read, typed.Element) or read.index.constant is not None:
            _check_as_text(walk, value.region, read)


def check_formatted(walk: Walk, nodes: list[typed.Expression], values: list[Value]) -> None:
    """Checks the values that follow the format of `@printf` or `@format`."""
    format = nodes[0]
    pairs = value_indexes(parse_format(format.content)) if isinstance(format, typed.String) else []
    for specifier, index in pairs if pairs and pairs[-1][1] + 2 == len(nodes) else []:
        value = values[index + 1]
        if specifier.letter == "s":
            check_output(walk, nodes[index + 1], value)
        elif specifier.letter == "c" and isinstance(value, EarlyByte):
            _check_as_text(walk, value.region, value.node)


def check_destination(walk: Walk, call: typed.Intrinsic, buffer: Value, size: Value) -> None:
    """Checks the buffer that `@format` makes a string in."""
    node = call.arguments[0]
    if isinstance(buffer, Pointer) and memory.check_pointer(walk, node, buffer, FOLLOWS | TOUCHES | WRITES, None):
        bounds.check_buffer(walk, node, buffer, call.arguments[1], size)
        walk.state.forget(buffer.region, CHARACTERS)
        if buffer.is_at_start():
            walk.state.learn(buffer.region, STRING, Fact([note_at(call, "the string is made here")]))


def check_argument(walk: Walk, node: typed.Expression, pointer: Pointer, uses: int, call: typed.Call | None) -> None:
    if not uses & (READS_STRING | SCANS | INDEXES_TEXT):
        return
    region, origin, callee = pointer.region, _origin(walk, pointer.region), memory.callee_notes(call, node)
    offset = number_of(pointer.position())
    name = "this" if call is None else walk.quote(call.callee)
    if origin is not None and uses & SCANS and _lacks_zero(pointer):
        message = f"{name} looks for a zero at the end, but a string has its length in front instead"
        walk.warn(Code.STRING_ZERO_SCAN, node, message, origin + callee)
    elif origin is not None and uses & INDEXES_TEXT and offset == 0:
        message = f"{name} takes this string's first bytes for text, but they are its length"
        walk.warn(Code.STRING_LENGTH_INDEXED, node, message, origin + callee)
    elif region.kind == LITERAL and uses & READS_STRING and offset != 0:
        message = f"{walk.quote(node)} points into a literal, where there is no length, and so is no string"
        walk.warn(Code.STRING_ARITHMETIC, node, message, (origin or []) + callee)
    if offset != 0:
        return
    walk.use(region, uses & (READS_STRING | SCANS | INDEXES_TEXT))
    if uses & READS_STRING:
        characters = walk.state.fact(region, CHARACTERS)
        if characters is not None:
            message = f"{walk.quote(node)} holds characters with no length in front, and so is no string"
            walk.warn(Code.NOT_A_STRING, node, message, characters.notes + callee)
        elif origin is None:
            walk.strings.add(region.number)
            walk.state.learn(region, STRING, Fact([note_at(node, "it is used as a string here")]))


def check_sum(walk: Walk, node: typed.Binary) -> bool:
    """Reports `"n = " + n`, and says whether it did. Adding the 4 of the length leads to the text, and is meant."""
    operands = [uncast(each) for each in node.operands()]
    literal = next((each for each in operands[:2] if isinstance(each, typed.String)), None)
    if not isinstance(literal, typed.String) or node.steps[0].operator != "+":
        return False
    if any(_skips_length(each, LENGTH_SIZE + len(literal.content)) for each in operands):
        return False
    message = "`+` does not join a number to a string, but moves the pointer; use `@printf` or `@format`"
    walk.warn(Code.STRING_ARITHMETIC, node, message)
    return True


def _skips_length(node: typed.Expression, size: int) -> bool:
    if isinstance(node.constant, int):
        return LENGTH_SIZE <= node.constant <= size and not _is_character(node)
    if isinstance(node, typed.Binary):
        return any(_skips_length(each, size) for each in node.operands())
    return False


# Looking for a zero.


def check_scan(walk: Walk, condition: typed.Expression, assigned: list[Local]) -> None:
    """Checks a loop's condition before the first round, for a walk along a string up to a zero."""
    is_conjunction = isinstance(condition, typed.Logical) and condition.operator == "&&"
    tests = condition.operands if isinstance(condition, typed.Logical) and is_conjunction else [condition]
    for test in tests:
        read = _tested_for_zero(test)
        if read is None or not _advances(read, assigned):
            continue
        address = _first_address(walk, read)
        if not isinstance(address, Pointer):
            continue
        origin = _origin(walk, address.region)
        is_in_length = _is_in_length(walk, address)
        message = "this looks for a zero at the end, but a string has its length in front instead"
        if origin is not None and _lacks_zero(address) and (is_in_length or not is_conjunction):
            walk.warn(Code.STRING_ZERO_SCAN, test, message, origin)
        elif is_in_length:
            walk.use(address.region, SCANS)


def _tested_for_zero(test: typed.Expression) -> typed.Element | typed.Dereference | None:
    if isinstance(test, typed.Binary) and len(test.steps) == 1 and test.steps[0].operator in ("!=", ">"):
        test = test.first if test.steps[0].operand.constant == 0 else test
    test = uncast(test)
    test = uncast(test.value) if isinstance(test, typed.Assignment) else test
    return test if isinstance(test, (typed.Element, typed.Dereference)) and test.type is BYTE else None


def _advances(read: typed.Expression, assigned: list[Local]) -> bool:
    nodes = read.children()
    while nodes:
        node = nodes.pop()
        if isinstance(node, typed.VariableName) and tracked_local(node) in assigned:
            return True
        nodes += node.children()
    return False


def _first_address(walk: Walk, read: typed.Element | typed.Dereference) -> Value:
    """Evaluates the address of a read on a copy of the state."""
    state, found, exits = walk.state, len(walk.findings), walk.exits
    walk.state = state.copy()
    address = walk.value(typed.AddressOf(read, read.pointer.type, read.start, read.end))
    walk.state, walk.exits = state, exits
    del walk.findings[found:]
    return address


def _lacks_zero(string: Pointer) -> bool:
    """Whether a scan from here cannot stop at the end of the text. An array has zeros after its text."""
    offset, literal = number_of(string.position()), string.region.node
    if offset is None:
        return False
    return offset < LENGTH_SIZE or (isinstance(literal, typed.String) and 0 not in literal.content)
