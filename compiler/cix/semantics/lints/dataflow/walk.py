"""The state of analysing one function. The topic modules are functions of it, and reach one another through it."""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from typing import Final

from cix.semantics import typed
from cix.semantics.items import CheckedItem
from cix.semantics.lints.dataflow.states import (
    CAPACITY,
    CHARACTERS,
    KINDS,
    NO_CONDITIONS,
    NULL,
    OWNED,
    Fact,
    State,
    unreachable,
)
from cix.semantics.lints.dataflow.values import PARAMETER, UNIDENTIFIED, UNKNOWN, ZERO, Pointer, Region, Sweep, Value
from cix.semantics.occurrences import CALLS, READS, WRITES, Label
from cix.semantics.summaries import USE_BITS, Callees, Test
from cix.semantics.symbols import Function, Local
from cix.semantics.types import ArrayType, PointerType, ScalarType, StructType, Type
from cix.source.codes import Code
from cix.source.problems import Note, NoteHere, Problem, Repair, quoted


class Outline:
    """What the checker's record of names tells about an item, ahead of the walk."""

    def __init__(self, checked: CheckedItem) -> None:
        writes: list[tuple[int, int, Local]] = []
        # Where the first and the last `goto` to a label stand, by where the label does.
        self.jumps: Final[dict[int, tuple[int, int]]] = {}
        self.may_allocate = False
        for occurrence in checked.occurrences:
            role = occurrence.role
            if role == READS and not isinstance(occurrence.referent, Label):
                continue
            referent, start = occurrence.referent, occurrence.token.start
            if role == WRITES and isinstance(referent, Local):
                writes.append((start, len(writes), referent))
            elif role == CALLS and isinstance(referent, Function):
                self.may_allocate = self.may_allocate or isinstance(referent.signature.result, PointerType)
            elif isinstance(referent, Label) and referent.definition is not None:
                first, last = self.jumps.get(referent.definition.start, (1 << 60, -1))
                if occurrence.token is not referent.definition:
                    self.jumps[referent.definition.start] = (min(first, start), max(last, start))
        writes.sort()
        self._offsets: Final = [write[0] for write in writes]
        self._targets: Final = [write[2] for write in writes]
        self.assigned: Final = set(self._targets)
        self._labels: Final = sorted(self.jumps)

    def assigned_in(self, start: int, end: int) -> list[Local]:
        """Lists the local of each assignment in a span."""
        return self._targets[bisect_left(self._offsets, start) : bisect_right(self._offsets, end)]

    def labels_in(self, start: int, end: int) -> list[int]:
        return self._labels[bisect_left(self._labels, start) : bisect_right(self._labels, end)]


class Target:
    """Where jumps meet: the `break`s or the `continue`s of one statement, or the `goto`s to one label."""

    def __init__(self, since: int, declared: int) -> None:
        self.state: State | None = None
        self.jumps = 0
        # The clock, and the number of locals in scope, at the start of the statement.
        self.since: Final = since
        self.declared: Final = declared


class Finding:
    """A problem that the rest of the walk may yet rule out."""

    def __init__(self, problem: Problem) -> None:
        self.problem: Final = problem
        # The loops that must run to their ends.
        self.needs: list[Sweep] = []
        # For a leak: the block, and where it is lost.
        self.block: Region | None = None
        self.lost_at = 0
        # The region that must turn out to be a string.
        self.string: Region | None = None


class Walk:
    def __init__(
        self, checked: CheckedItem, outline: Outline, definition: typed.FunctionDefinition, callees: Callees
    ) -> None:
        self.checked: Final = checked
        self.outline: Final = outline
        self.definition: Final = definition
        self.callees: Final = callees
        self.state = State({}, {}, {})
        self.findings: Final[list[Finding]] = []
        # Gives regions their numbers, and guesses theirs.
        self.clock = 0
        self.regions: Final[dict[int, Region]] = {}
        # The address of each variable that lives in memory, by its local or its link name.
        self.addresses: Final[dict[object, Pointer]] = {}
        # The locals in scope.
        self.declared: Final[list[Local]] = []
        # The blocks that the present statement has allocated.
        self.new_blocks: Final[list[Region]] = []
        self.breaks: Target | None = None
        self.continues: Target | None = None
        self.gotos: Final[dict[str, Target]] = {}
        self.labels_passed: Final[set[str]] = set()
        # Counts the ways out that have been passed, other than those that have since been joined again.
        self.exits = 0
        # Set while a loop's second round is walked, which only looks for what the first round freed or allocated.
        self.is_repeating = False
        # For the summary: what every return has done with the parameters, and what any path has.
        self.certain_uses = -1
        self.possible_uses = 0
        self.results: Final[list[Value]] = []
        self.null_when: Final[list[tuple[Test, ...]]] = []
        self.only_computes = True
        self.may_return = False
        self.may_stop = False
        self.sets_globals = False
        # The regions that are used as strings somewhere.
        self.strings: Final[set[int]] = set()

    @abstractmethod
    def value(self, node: typed.Expression) -> Value:
        """Applies an expression to the state, and gives its value."""

    @abstractmethod
    def statement(self, node: typed.Statement) -> None: ...

    def tick(self) -> int:
        self.clock += KINDS
        return self.clock

    # Regions.

    def region(self, kind: int, node: typed.Node | None) -> Region:
        region = Region(self.tick(), kind, node)
        self.regions[region.number] = region
        return region

    def some_pointer(self) -> Pointer:
        return Pointer(self.region(UNIDENTIFIED, None), ZERO, None)

    def null(self, node: typed.Node, why: str) -> Pointer:
        pointer = self.some_pointer()
        self.state.learn(pointer.region, NULL, Fact([note_at(node, why)]))
        return pointer

    def is_null(self, value: Value) -> bool:
        return isinstance(value, Pointer) and self.state.must(value.region, NULL) and value.is_at_start()

    def keep(self, value: Value) -> None:
        """Lets a pointer escape to where the analysis does not follow it."""
        if isinstance(value, Pointer):
            value.region.is_kept = True
            self.state.forget(value.region, OWNED)
            self.state.forget(value.region, CHARACTERS)

    def use(self, region: Region, uses: int) -> None:
        """Records what is done with a region, if it is a parameter's."""
        if region.kind == PARAMETER:
            self.state.uses |= uses << region.parameter * USE_BITS
            self.possible_uses |= uses << region.parameter * USE_BITS

    def bind(self, local: Local, value: Value) -> Value:
        """Gives a local its value, and returns the one that it had."""
        locals = self.state.locals
        old = locals.pop(local, UNKNOWN)
        if value is not UNKNOWN:
            locals[local] = value
            if len(locals) > CAPACITY:
                self.keep(locals.pop(next(iter(locals))))
        return old

    def forget_all(self) -> None:
        """Empties the state, where paths arrive that the walk has not seen."""
        state = self.state
        for value in state.locals.values():
            self.keep(value)
        self.state = State({}, {}, {})
        self.state.uses, self.state.guess = state.uses, self.tick()

    # Control.

    def leave(self) -> State:
        """Ends the present path, and gives its state."""
        state, self.state = self.state, unreachable()
        self.exits += 1
        return state

    def doubt(self) -> None:
        """Passes something that may stop the program, and so may be what rules a path out."""
        self.may_stop = True
        self.exits += 1
        self.state.guess = self.state.doubted_at = self.tick()
        self.state.conditions = NO_CONDITIONS

    # Reporting.

    def size_of(self, type: Type) -> int:
        if isinstance(type, ScalarType):
            return self.checked.platform.size_of(type)
        if isinstance(type, ArrayType):
            return type.length * self.size_of(type.element)
        layout = self.checked.definitions.layouts.get(type.key) if isinstance(type, StructType) else None
        return 0 if layout is None else layout.size

    def source(self, node: typed.Node) -> str:
        return self.checked.text[node.start : node.end]

    def quote(self, node: typed.Node) -> str:
        return quoted(" ".join(self.source(node).split()))

    def warn(
        self, code: Code, node: typed.Node, message: str, notes: list[Note] | None = None, repair: Repair | None = None
    ) -> Finding:
        finding = Finding(Problem(code, node.start, node.end, message, notes, repair))
        if self.state.is_reachable and (not self.is_repeating or code in _LIFETIME_CODES):
            self.findings.append(finding)
        return finding


_LIFETIME_CODES: Final = frozenset([Code.USE_AFTER_FREE, Code.DOUBLE_FREE, Code.MEMORY_LEAK])


def note_at(node: typed.Node, message: str) -> Note:
    return NoteHere(message, node.start, node.end)


def is_tracked(local: Local) -> bool:
    """Whether only assignments to its name can change it."""
    return not local.is_address_taken and local.link_name is None and isinstance(local.type, ScalarType)


def tracked_local(node: typed.Expression) -> Local | None:
    if isinstance(node, typed.VariableName):
        variable = node.variable
        if isinstance(variable, Local) and is_tracked(variable):
            return variable
    return None


def uncast(node: typed.Expression) -> typed.Expression:
    """The value without its casts and conversions."""
    while isinstance(node, typed.Conversion):
        node = node.operand
    return node
