"""Warnings about the lifetimes of memory: null pointers, freed and lost blocks, and addresses that outlive a local."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.lints.dataflow.joins import with_branch
from cix.semantics.lints.dataflow.states import CAPACITY, FREED, NOT_NULL, NULL, OWNED, PLAIN, PUBLISHED, Fact
from cix.semantics.lints.dataflow.values import (
    ALWAYS,
    HEAP,
    LITERAL,
    PARAMETER,
    STACK,
    STATIC,
    Integer,
    Pointer,
    Region,
    Value,
    number_of,
)
from cix.semantics.lints.dataflow.walk import Walk, note_at
from cix.semantics.summaries import FOLLOWS, FREES, PUBLISHES, TOUCHES, WRITES, PointerFacts
from cix.semantics.types import ArrayType
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, NoteHere

_STORED: Final = "it is stored here"


def check_access(walk: Walk, node: typed.Expression, address: Pointer, is_write: bool) -> bool:
    """Checks the pointer through which an lvalue is read or written, and says whether it is sound."""
    return check_pointer(walk, node, address, FOLLOWS | TOUCHES | WRITES if is_write else FOLLOWS | TOUCHES, None)


def check_pointer(walk: Walk, node: typed.Expression, pointer: Pointer, uses: int, call: typed.Call | None) -> bool:
    """Checks a pointer that is used here, or by the callee of a call, and says whether it is sound."""
    state, region = walk.state, pointer.region
    if region.kind == STACK or region.kind == STATIC:
        return True
    is_sound = True
    if uses & FOLLOWS and state.facts.get(region.number + NOT_NULL) is not PLAIN:
        null = state.fact(region, NULL)
        if null is not None:
            is_sound = False
            message = f"{_subject(walk, node, call)} is null{_on_some_path(null)}, and {_verb(call, 'follow')}"
            walk.warn(Code.NULL_DEREFERENCE, node, message, null.notes + callee_notes(call, node))
        state.forget(region, NULL)
        state.learn(region, NOT_NULL, PLAIN)
    freed = state.fact(region, FREED)
    if freed is not None and uses & TOUCHES and not uses & FREES:
        is_sound = False
        message = f"{_subject(walk, node, call)} has been freed{_on_some_path(freed)}, and {_verb(call, 'use')}"
        walk.warn(Code.USE_AFTER_FREE, node, message, freed.notes + callee_notes(call, node))
        state.forget(region, FREED)
    if region.kind == PARAMETER:
        walk.use(region, uses & (FOLLOWS | TOUCHES | WRITES))
    elif region.kind == LITERAL and uses & WRITES and region.node is not None:
        is_sound = False
        writer = "this" if call is None else walk.quote(call.callee)
        message = f"{writer} writes to a string literal, which all its uses share; copy it into a `byte` array"
        notes = [] if region.node is node else [note_at(region.node, "the literal comes from here")]
        walk.warn(Code.LITERAL_WRITE, node, message, notes + callee_notes(call, node))
    return is_sound


def _subject(walk: Walk, node: typed.Expression, call: typed.Call | None) -> str:
    """Names the pointer that an lvalue goes through, or an argument."""
    while call is None:
        root = typed.outermost_lvalue(node)
        if not isinstance(root, (typed.Dereference, typed.Element)):
            break
        node = root.pointer
        if not (isinstance(node, typed.AddressOf) and isinstance(node.lvalue.type, ArrayType)):
            break
        node = node.lvalue
    return walk.quote(node)


def _verb(call: typed.Call | None, verb: str) -> str:
    if call is None:
        return f"is {verb.removesuffix('e')}ed here"
    name = f"`{call.callee.function.name}`" if isinstance(call.callee, typed.FunctionName) else "the callee"
    return f"{name} {verb}s it"


def _on_some_path(fact: Fact) -> str:
    return "" if fact.guess == ALWAYS else " on one path"


def callee_notes(call: typed.Call | None, argument: typed.Expression) -> list[Note]:
    if call is None or not isinstance(call.callee, typed.FunctionName) or call.callee.function.hardware_call:
        return []
    return [NoteAtSymbol("it is passed as this parameter", call.callee.function.name, call.arguments.index(argument))]


def check_free(walk: Walk, call: typed.Call, argument: typed.Expression, pointer: Pointer) -> None:
    state, region, offset = walk.state, pointer.region, number_of(pointer.position())
    if state.must(region, NULL):
        return
    freed, name = state.fact(region, FREED), walk.quote(argument)
    origin = [] if pointer.extent is None else [pointer.extent.note]
    if region.kind in (STACK, STATIC, LITERAL):
        storage = "a local" if region.kind == STACK else "a global" if region.kind == STATIC else "a string literal"
        walk.warn(Code.INVALID_FREE, call, f"{name} points at {storage}, and only a heap block can be freed", origin)
    elif region.kind == HEAP and offset:
        walk.warn(Code.INVALID_FREE, call, f"{name} does not point at the start of its block", _allocation(region))
    elif offset == 0:
        if freed is not None:
            walk.warn(Code.DOUBLE_FREE, call, f"{name} has already been freed{_on_some_path(freed)}", freed.notes)
        state.learn(region, FREED, Fact([*_allocation(region), note_at(call, "it is freed here")]))
        walk.use(region, FREES)


def note_reallocation(walk: Walk, call: typed.Call, old: Value) -> None:
    """Notes that `realloc` may have freed a block. It has not if it failed, which a later test may ask about."""
    if isinstance(old, Pointer) and old.is_at_start() and not walk.is_null(old):
        notes = [*_allocation(old.region), note_at(call, "it is freed here, if the block moves")]
        walk.state.learn(old.region, FREED, Fact(notes, walk.state.guess))


def _allocation(region: Region) -> list[Note]:
    return [] if region.node is None else [note_at(region.node, "the block is allocated here")]


# Leaks.


def check_loss(walk: Walk, block: Region, where: Note) -> None:
    """Checks a region to which one pointer fewer leads."""
    if block.number + OWNED in walk.state.facts:
        for value in walk.state.locals.values():
            if isinstance(value, Pointer) and value.region is block:
                return
        _report_leak(walk, block, where)


def check_new_blocks(walk: Walk, statement: typed.Statement) -> None:
    for block in walk.new_blocks:
        check_loss(walk, block, note_at(statement, "nothing points at it after this statement"))
    walk.new_blocks.clear()


def end_scope(walk: Walk, declared: int, start: int, end: int) -> None:
    """Takes all but the first so many locals out of the state."""
    locals = walk.state.locals
    for local in walk.declared[max(declared, len(walk.declared) - CAPACITY) :]:
        value = locals.pop(local, None)
        if isinstance(value, Pointer) and value.region.kind == HEAP:
            check_loss(walk, value.region, NoteHere(f"`{local.name}` goes out of scope here", start, end))


def _report_leak(walk: Walk, block: Region, where: Note) -> None:
    owned = walk.state.fact(block, OWNED)
    walk.state.forget(block, OWNED)
    if owned is not None and block.node is not None and isinstance(where, NoteHere):
        notes = [*with_branch(walk.state, owned.notes), where]
        message = "this block is never freed" if len(notes) == 1 else "on one path, this block is never freed"
        finding = walk.warn(Code.MEMORY_LEAK, block.node, message, notes)
        finding.block, finding.lost_at = block, where.start


# Returning.


def check_result(walk: Walk, node: typed.Expression, pointer: Pointer) -> None:
    extent, offset = pointer.extent, pointer.offset
    least = offset.low if isinstance(offset, Integer) else 0
    # An address beyond the variable is a deliberate use of the stack.
    if pointer.region.kind == STACK and extent is not None and least <= extent.size.offset:
        message = f"this returns the address of {extent.name}, a local that ends when the function does"
        walk.warn(Code.DANGLING_ADDRESS, node, message, [extent.note])
    freed = walk.state.fact(pointer.region, FREED)
    if freed is not None:
        message = f"{walk.quote(node)} has been freed{_on_some_path(freed)}, and is returned here"
        walk.warn(Code.USE_AFTER_FREE, node, message, freed.notes)


def check_return(walk: Walk, returned: Region | None, where: Note) -> None:
    """Checks what a function leaves behind. What `main` leaves ends with the program."""
    state = walk.state
    if walk.definition.function.link_name == "main":
        return
    for key in state.keys(OWNED):
        block = walk.regions[key - OWNED]
        if block is not returned:
            _report_leak(walk, block, where)
    for key in state.keys(PUBLISHED):
        region = walk.regions[key - PUBLISHED]
        fact = state.fact(region, PUBLISHED)
        if fact is not None and region.kind == STACK:
            store = next(note for note in fact.notes if note.message == _STORED)
            assert isinstance(store, NoteHere)
            notes = [note for note in fact.notes if note is not store]
            message = "a global keeps the address of a local, which ends when the function does"
            walk.warn(Code.DANGLING_ADDRESS, typed.Node(store.start, store.end), message, [*notes, where])
        elif state.must(region, PUBLISHED):
            walk.use(region, PUBLISHES)


def note_store_in_global(walk: Walk, target: typed.Expression, address: Pointer, value: Value) -> None:
    """Notes what a global points at. An element of a table does not count: a stack may leave stale ones behind."""
    state = walk.state
    walk.sets_globals = True
    for key in state.keys(PUBLISHED):
        holder = state.facts[key].holder
        if holder is None or holder is address.region:
            del state.facts[key]
    if isinstance(typed.outermost_lvalue(target), typed.VariableName):
        _publish(walk, target, value, address.region)


def note_stores_by_callee(walk: Walk, call: typed.Call, arguments: list[Value], facts: PointerFacts) -> None:
    for index, argument in enumerate(arguments):
        if facts.of(index) & PUBLISHES:
            _publish(walk, call.arguments[index], argument, None)


def _publish(walk: Walk, node: typed.Node, value: Value, holder: Region | None) -> None:
    if isinstance(value, Pointer) and value.region.kind in (STACK, PARAMETER):
        notes = [note_at(node, _STORED)] + ([] if value.extent is None else [value.extent.note])
        walk.state.learn(value.region, PUBLISHED, Fact(notes, ALWAYS, holder))
