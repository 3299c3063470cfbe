"""The transfer function of a call, which applies the callee's summary."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.lints import bounds, memory, strings
from cix.semantics.lints.dataflow.lvalues import moved
from cix.semantics.lints.dataflow.states import CHARACTERS, NOT_NULL, NULL, OWNED, PUBLISHED, Fact
from cix.semantics.lints.dataflow.values import (
    HEAP,
    LITERAL,
    NO_SAMPLES,
    UNKNOWN,
    ZERO,
    EarlyByte,
    Extent,
    Integer,
    Length,
    Pointer,
    Value,
    add,
    constant,
    decide,
    number_of,
    scale,
)
from cix.semantics.lints.dataflow.walk import Walk, note_at
from cix.semantics.summaries import (
    ANYTHING,
    FOLLOWS,
    FREES,
    KEEPS,
    NEW_BLOCK,
    OPAQUE,
    READS_STRING,
    SOME_LITERAL,
    TESTS,
    TOUCHES,
    WRITES,
    PointerFacts,
    Summary,
    Test,
    packed,
)
from cix.semantics.symbols import Function
from cix.semantics.types import NumberType, ScalarType

# The library's heap, whose bodies only show an array, and its loops over memory, which may run no times.
_MODELS: Final = {
    "malloc": PointerFacts(packed([0]), NEW_BLOCK, size=(0, 1, 0)),
    "calloc": PointerFacts(packed([0, 0]), NEW_BLOCK),
    "realloc": PointerFacts(packed([KEEPS | TOUCHES, 0]), NEW_BLOCK, size=(1, 1, 0)),
    "free": PointerFacts(packed([KEEPS | FREES])),
    "memory_copy": PointerFacts(packed([TOUCHES | WRITES, TOUCHES, 0])),
    "memory_fill": PointerFacts(packed([TOUCHES | WRITES, 0, 0])),
    "memory_compare": PointerFacts(packed([TOUCHES, TOUCHES, 0])),
}
_PRINTS: Final = PointerFacts(packed([FOLLOWS | TOUCHES | READS_STRING]))
_NOT_NULL: Final = Integer(1, 1 << 64, NO_SAMPLES)


def call(walk: Walk, node: typed.Call) -> Value:
    callee = node.callee
    if not isinstance(callee, typed.FunctionName):
        target = walk.value(callee)
        if isinstance(target, Pointer):
            memory.check_pointer(walk, callee, target, FOLLOWS, None)
    arguments = [walk.value(argument) for argument in node.arguments]
    summary, facts, library_name = OPAQUE, OPAQUE.pointers, ""
    if isinstance(callee, typed.FunctionName):
        function = callee.function
        summary = walk.callees.summary(function)
        library_name = function.name if walk.callees.is_standard(function) else ""
        facts = _MODELS.get(library_name) or _hardware_facts(function) or summary.pointers
        if not summary.only_computes and function.link_name != walk.definition.function.link_name:
            walk.only_computes = False
    else:
        walk.only_computes = False
    bounds.check_call(walk, node, arguments, library_name)
    strings.check_sized_call(walk, node, library_name)
    for index, argument in enumerate(arguments):
        if isinstance(argument, Pointer):
            _pass(walk, node, index, argument, facts.of(index) | _sized_use(library_name, arguments))
        elif isinstance(argument, EarlyByte):
            strings.check_character_argument(walk, argument, library_name)
    _take_effect(walk, node, arguments, summary, facts, library_name)
    strings.note_call(walk, node, arguments, library_name)
    if library_name == "string_length" and isinstance(arguments[0], Pointer):
        return Length(arguments[0].region)
    if isinstance(node.type, NumberType) or not isinstance(node.type, ScalarType):
        return UNKNOWN
    return _result(walk, node, arguments, facts, _size(library_name, facts, arguments))


def _hardware_facts(function: Function) -> PointerFacts | None:
    method = function.hardware_call
    return _PRINTS if method is not None and method.endswith(strings.PRINTING_CALLS) else None


def _sized_use(library_name: str, arguments: list[Value]) -> int:
    """Gives FOLLOWS for a library loop over memory whose size is sure to be above zero."""
    return FOLLOWS if library_name in bounds.SIZED_CALLS and decide(">", arguments[-1], ZERO) else 0


def _pass(walk: Walk, node: typed.Call, index: int, pointer: Pointer, uses: int) -> None:
    argument, state = node.arguments[index], walk.state
    if memory.check_pointer(walk, argument, pointer, uses, node):
        strings.check_argument(walk, argument, pointer, uses, node)
        if uses & FREES:
            memory.check_free(walk, node, argument, pointer)
    if uses & TESTS:
        # Its result may say whether the pointer is null.
        state.weaken(pointer.region, OWNED)
        state.weaken(pointer.region, NULL)
        walk.use(pointer.region, TESTS)
    if uses & KEEPS:
        walk.keep(pointer)
    state.forget(pointer.region, CHARACTERS)


def _take_effect(
    walk: Walk, node: typed.Call, arguments: list[Value], summary: Summary, facts: PointerFacts, library_name: str
) -> None:
    state = walk.state
    if not summary.only_computes and library_name != "free":
        state.cells.clear()
    if library_name == "realloc":
        memory.note_reallocation(walk, node, arguments[0])
    if facts.sets_globals and not library_name:
        walk.sets_globals = True
        for key in state.keys(PUBLISHED):
            del state.facts[key]
        memory.note_stores_by_callee(walk, node, arguments, facts)
    if facts.never_returns:
        walk.may_stop = True
        walk.leave()
    elif facts.may_stop and not library_name:
        walk.doubt()


def _size(library_name: str, facts: PointerFacts, arguments: list[Value]) -> Value:
    if library_name == "calloc":
        count, size = number_of(arguments[0]), number_of(arguments[1])
        if size is not None:
            return scale(arguments[0], size)
        return UNKNOWN if count is None else scale(arguments[1], count)
    if facts.size is None:
        return UNKNOWN
    parameter, factor, offset = facts.size
    return add(scale(arguments[parameter], factor) if factor else ZERO, constant(offset))


def _result(walk: Walk, node: typed.Call, arguments: list[Value], facts: PointerFacts, size: Value) -> Value:
    if any(all(_passes(walk, test, arguments) for test in tests) for tests in facts.null_when):
        if facts.result >= 0:
            walk.keep(arguments[facts.result])
        return walk.null(node, "this call gives null")
    if facts.result == NEW_BLOCK:
        block, note = walk.region(HEAP, node), note_at(node, "the block is allocated here")
        walk.state.learn(block, OWNED, Fact([]))
        walk.new_blocks.append(block)
        exact = size.exact() if isinstance(size, Integer) else None
        return Pointer(block, ZERO, None if exact is None else Extent(ZERO, exact, "the block", note))
    if facts.result == SOME_LITERAL:
        return Pointer(walk.region(LITERAL, node), ZERO, None)
    argument = UNKNOWN if facts.result == ANYTHING else arguments[facts.result]
    if not isinstance(argument, Pointer):
        return walk.some_pointer()
    return moved(argument, UNKNOWN if facts.offset is None else constant(facts.offset))


def _passes(walk: Walk, test: Test, arguments: list[Value]) -> bool:
    parameter, operator, number = test
    value = arguments[parameter]
    if isinstance(value, Pointer):
        is_set = value.region.kind > HEAP or walk.state.must(value.region, NOT_NULL)
        value = ZERO if walk.is_null(value) else _NOT_NULL if is_set else UNKNOWN
    return decide(operator, value, constant(number)) is True
