"""The analysis of a whole function: its entry state, the findings that stand, and the facts for its summary."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.items import CheckedItem
from cix.semantics.lints.dataflow.expressions import evaluate
from cix.semantics.lints.dataflow.statements import execute, introduce, return_from
from cix.semantics.lints.dataflow.values import HEAP, LITERAL, PARAMETER, UNKNOWN, ZERO, Pointer, Value, number_of
from cix.semantics.lints.dataflow.walk import Finding, Outline, Walk
from cix.semantics.summaries import (
    ANYTHING,
    KEEPS,
    NEW_BLOCK,
    POSSIBLE,
    SOME_LITERAL,
    USE_BITS,
    Callees,
    PointerFacts,
    packed,
)
from cix.semantics.types import NumberType, PointerType, ScalarType
from cix.source.problems import Problem

_MOST_CONDITIONS: Final = 8


class _Interpreter(Walk):
    def value(self, node: typed.Expression) -> Value:
        return evaluate(self, node)

    def statement(self, node: typed.Statement) -> None:
        execute(self, node)


def analyse(checked: CheckedItem, outline: Outline, definition: typed.FunctionDefinition, callees: Callees) -> Walk:
    walk = _Interpreter(checked, outline, definition, callees)
    if isinstance(definition.function.signature.result, PointerType):
        walk.state.conditions = [()]
    for index, parameter in enumerate(definition.parameters):
        value = UNKNOWN
        if isinstance(parameter.type, ScalarType) and not isinstance(parameter.type, NumberType):
            value = Pointer(walk.region(PARAMETER, None), ZERO, None)
            value.region.parameter = index
        introduce(walk, parameter, value)
    for statement in definition.body.statements:
        execute(walk, statement)
    return_from(walk, None, definition.body.end - 1, definition.body.end)
    return walk


def problems_found(walk: Walk) -> list[Problem]:
    """Lists the findings that still stand at the end, one for each offset in the text."""
    problems: dict[int, Problem] = {}
    for finding in walk.findings:
        if _stands(walk, finding):
            problems.setdefault(finding.problem.start, finding.problem)
    return list(problems.values())


def _stands(walk: Walk, finding: Finding) -> bool:
    if finding.block is not None and finding.lost_at >= finding.block.unsure_from:
        return False
    if finding.string is not None and finding.string.number not in walk.strings:
        return False
    return not any(sweep.is_cut_short for sweep in finding.needs)


def pointer_facts(walk: Walk) -> PointerFacts:
    returned = [value for value in walk.results if isinstance(value, Pointer)]
    _spread_keeping(walk)
    result = _result(walk, returned)
    offset: int | None = None
    size: tuple[int, int, int] | None = None
    if result == ANYTHING and returned:
        for pointer in returned:
            pointer.region.is_kept = True
        _spread_keeping(walk)
    elif result == NEW_BLOCK and len(returned) == 1:
        size = _size(walk, returned[0])
    elif result >= 0:
        offsets = {number_of(pointer.position()) for pointer in returned}
        offset = offsets.pop() if len(offsets) == 1 else None
    possible = packed([POSSIBLE] * len(walk.definition.parameters))
    uses = walk.possible_uses & (possible | (walk.certain_uses if walk.may_return else 0))
    for region in walk.regions.values():
        if region.kind == PARAMETER and region.is_kept:
            uses |= KEEPS << region.parameter * USE_BITS
    null_when = tuple(walk.null_when[:_MOST_CONDITIONS]) if returned or UNKNOWN in walk.results else ((),)
    return PointerFacts(
        uses,
        result,
        offset,
        size,
        null_when if walk.results else (),
        never_returns=not walk.may_return,
        may_stop=walk.may_stop,
        sets_globals=walk.sets_globals,
    )


def _spread_keeping(walk: Walk) -> None:
    """Marks as kept each region that a kept one may stand for."""
    kept = [region for region in walk.regions.values() if region.is_kept]
    while kept:
        for number in kept.pop().sources or []:
            source = walk.regions[number]
            if not source.is_kept:
                source.is_kept = True
                kept.append(source)


def _result(walk: Walk, returned: list[Pointer]) -> int:
    if not returned or UNKNOWN in walk.results:
        return ANYTHING
    if all(each.region.kind == HEAP and not each.region.is_kept and each.is_at_start() for each in returned):
        return NEW_BLOCK
    if len(returned) < len(walk.results):
        return ANYTHING
    if all(each.region.kind == LITERAL and each.is_at_start() for each in returned):
        return SOME_LITERAL
    region = returned[0].region
    return (
        region.parameter if region.kind == PARAMETER and all(each.region is region for each in returned) else ANYTHING
    )


def _size(walk: Walk, block: Pointer) -> tuple[int, int, int] | None:
    if block.extent is None:
        return None
    size, parameters = block.extent.size, walk.definition.parameters
    if size.symbol is None:
        return 0, 0, size.offset
    return (parameters.index(size.symbol), size.factor, size.offset) if size.symbol in parameters else None
