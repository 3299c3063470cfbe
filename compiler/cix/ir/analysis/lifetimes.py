"""Where each register of a function is live, and which instructions are in loops."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.liveness import Liveness
from cix.ir.instructions import Function, Op
from cix.ir.values import Register

# A loop is taken to run 2**3 times.
_LOOP_WEIGHT_BITS: Final = 3
_MAX_WEIGHTED_DEPTH: Final = 6
# Liveness takes a bit a register in every block, so only this many registers are followed from block to block.
_MAX_FOLLOWED: Final = 1024


class Lifetime:
    """A register holds a value from the instruction at `start`, which may write it, to the one at `end`,
    which may read it. Holes are ignored. An instruction's result may take the home of an operand that ends there."""

    def __init__(self, register: Register, position: int, stretch: int) -> None:
        self.register: Final = register
        self.start = position
        self.end = position
        self.assignments = 0
        self.uses = 0
        # How often it is likely to be read or written.
        self.weight = 0
        # The one stretch of code between labels that mentions it, or -1.
        self.stretch = stretch

    def is_temporary(self) -> bool:
        return self.stretch >= 0 and self.assignments == 1 and self.uses > 0


class Loops:
    """A loop is the stretch from a label to the last jump back to it."""

    def __init__(self, function: Function) -> None:
        count = len(function.instructions)
        self.label_positions: Final = [count] * function.label_count
        # The position of each loop's last jump, by that of its label.
        self.ends: Final[dict[int, int]] = {}
        for position, instruction in enumerate(function.instructions):
            if instruction.op is Op.LABEL:
                self.label_positions[instruction.labels[0]] = position
                continue
            for label in instruction.labels:
                if self.label_positions[label] < position:
                    self.ends[self.label_positions[label]] = position
        # For each instruction: how often it is likely to run, and where its innermost loop ends.
        self.weights: Final = [1] * count
        self.innermost_ends: Final = [count] * count
        if self.ends:
            self._nest(count)

    def _nest(self, count: int) -> None:
        open_ends: list[int] = []
        for position in range(count):
            while open_ends and open_ends[-1] < position:
                open_ends.pop()
            if position in self.ends:
                open_ends.append(self.ends[position])
            if open_ends:
                self.weights[position] = 1 << _LOOP_WEIGHT_BITS * min(len(open_ends), _MAX_WEIGHTED_DEPTH)
                self.innermost_ends[position] = open_ends[-1]


class Lifetimes:
    """The parameters are assigned at position -1."""

    def __init__(self, function: Function, loops: Loops) -> None:
        self._function: Final = function
        self._by_number: Final[list[Lifetime | None]] = [None] * function.register_count
        self.all: Final[list[Lifetime]] = []
        for parameter in function.parameters:
            self._mention(parameter, -1, -1, 0).assignments += 1
        self._scan(loops)
        # Without a jump back, nothing is live before its first mention or after its last.
        if loops.ends:
            shared = [lifetime for lifetime in self.all if lifetime.stretch < 0]
            if len(shared) > _MAX_FOLLOWED:
                shared.sort(key=_weight, reverse=True)
                _extend_over_loops(shared[_MAX_FOLLOWED:], loops)
            self._extend_where_live(shared[:_MAX_FOLLOWED], loops)

    def of(self, register: Register) -> Lifetime:
        lifetime = self._by_number[register.number]
        assert lifetime is not None
        return lifetime

    def _scan(self, loops: Loops) -> None:
        stretch = 0
        for position, instruction in enumerate(self._function.instructions):
            if instruction.op is Op.LABEL:
                stretch += 1
            weight = loops.weights[position]
            for operand in instruction.operands:
                if isinstance(operand, Register):
                    self._mention(operand, position, stretch, weight).uses += 1
            if instruction.result is not None:
                lifetime = self._mention(instruction.result, position, stretch, weight)
                lifetime.assignments += 1
                lifetime.end = position + 1  # Even a value that nothing reads is written somewhere.

    def _mention(self, register: Register, position: int, stretch: int, weight: int) -> Lifetime:
        lifetime = self._by_number[register.number]
        if lifetime is None:
            lifetime = Lifetime(register, position, stretch)
            self._by_number[register.number] = lifetime
            self.all.append(lifetime)
        elif lifetime.stretch != stretch:
            lifetime.stretch = -1
        lifetime.end = position
        lifetime.weight += weight
        return lifetime

    def _extend_where_live(self, shared: list[Lifetime], loops: Loops) -> None:
        bits = [0] * self._function.register_count
        for index, lifetime in enumerate(shared):
            bits[lifetime.register.number] = 1 << index
        graph = Graph(self._function)
        liveness = Liveness(graph, bits)
        if not liveness.solve():
            _extend_over_loops(shared, loops)
            return
        seen = 0
        for block in graph.blocks:
            live = liveness.at_start(block)
            for lifetime in _members(live & ~seen, shared):
                lifetime.start = min(lifetime.start, block.start - 1)
            seen |= live
        seen = 0
        for block in reversed(graph.blocks):
            live = liveness.at_end(block) if block.rank >= 0 else 0
            for lifetime in _members(live & ~seen, shared):
                lifetime.end = max(lifetime.end, block.end)
            seen |= live


def _extend_over_loops(lifetimes: list[Lifetime], loops: Loops) -> None:
    """Takes each register to be live throughout any loop, or run of overlapping loops, that it reaches into."""
    starts: list[int] = []
    ends: list[int] = []
    for start, end in sorted(loops.ends.items()):
        if ends and start < ends[-1]:
            ends[-1] = max(ends[-1], end + 1)
        else:
            starts.append(start)
            ends.append(end + 1)
    for lifetime in lifetimes:
        first, last = bisect_right(ends, lifetime.start), bisect_right(starts, lifetime.end) - 1
        if first <= last:
            lifetime.start = min(lifetime.start, max(starts[first] - 1, 0))
            lifetime.end = max(lifetime.end, ends[last])


def _weight(lifetime: Lifetime) -> int:
    return lifetime.weight


def _members(bits: int, shared: list[Lifetime]) -> list[Lifetime]:
    members: list[Lifetime] = []
    while bits:
        index = bits.bit_length() - 1
        members.append(shared[index])
        bits ^= 1 << index
    return members
