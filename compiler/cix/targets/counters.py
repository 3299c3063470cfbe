"""Exact counts of a run's steps, by instruction and by calling context.

Each instruction has a counter in each context that it runs in, and each counter knows the one that came after it first.
So most steps cost an emulator one comparison and one addition, and only the others call `Counter.follow`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

# The pc of no instruction.
NOWHERE: Final = 1 << 40


@final
class Context:
    """A node of the calling context tree. Recursion adds no nodes: a caller is listed once, where it first called."""

    def __init__(self, callers: list[object]) -> None:
        # From the outermost.
        self.callers: Final = callers
        self.counters: Final[dict[int, Counter]] = {}
        self.inner: Final[dict[object, Context]] = {}


@final
class Edge:
    """A way from one step to the next."""

    def __init__(self, target: Counter, is_call: bool) -> None:
        self.target: Final = target
        self.is_call: Final = is_call
        self.count: i64 = 0


@final
class Counter:
    """How often the instruction at `pc` has begun in one context."""

    def __init__(self, owner: Counters, context: Context, pc: int) -> None:
        self.owner: Final = owner
        self.context: Final = context
        self.pc: Final = pc
        self.count: i64 = 0
        # The first successor within the same call, and the ways to all other successors.
        self.next_pc = NOWHERE
        self.edges: Final[list[Edge]] = []
        self.next: Counter = self

    def follow(self, pc: int, depth: i64) -> Counter:
        """Gives the counter of the next step, which is at `pc` with `depth` calls open."""
        context, suspended = self.context, self.owner.suspended
        open_calls: i64 = len(suspended)
        is_call = depth > open_calls
        if is_call:
            for _ in range(depth - open_calls):
                suspended.append(context)
        else:
            for _ in range(open_calls - depth):
                context = suspended.pop()
        for edge in self.edges:
            if edge.target.pc == pc and edge.is_call == is_call and (is_call or edge.target.context is context):
                edge.count += 1
                return edge.target
        target = self.owner.counter(self.owner.called_from(self, pc) if is_call else context, pc)
        if depth == open_calls and self.next_pc == NOWHERE:
            self.next_pc, self.next = pc, target
        else:
            self.edges.append(Edge(target, is_call))
            self.edges[-1].count = 1
        return target


@final
class Counters:
    """The counts of one run, which has no breakpoints and is never restored. Its machine's `counter` is `start()`.

    `caller_at` says what a call from one pc to another adds to the context. Equal values share their counters.
    """

    def __init__(self, caller_at: Callable[[int, int], object]) -> None:
        self._caller_at: Final = caller_at
        self.contexts: Final = [Context([])]
        # The context of each open call's caller.
        self.suspended: Final[list[Context]] = []

    def start(self) -> Counter:
        return self.counter(self.contexts[0], NOWHERE)

    def counter(self, context: Context, pc: int) -> Counter:
        if pc not in context.counters:
            context.counters[pc] = Counter(self, context, pc)
        return context.counters[pc]

    def called_from(self, call: Counter, callee: int) -> Context:
        context, caller = call.context, self._caller_at(call.pc, callee)
        if caller in context.callers:
            return context
        if caller not in context.inner:
            context.inner[caller] = Context([*context.callers, caller])
            self.contexts.append(context.inner[caller])
        return context.inner[caller]

    def all(self) -> list[Counter]:
        return [counter for context in self.contexts for counter in context.counters.values()]

    def by_pc(self) -> dict[int, int]:
        """How often each instruction has begun, in all contexts together."""
        counts: dict[int, int] = {}
        for counter in self.all():
            counts[counter.pc] = counts.get(counter.pc, 0) + int(counter.count)
        return counts

    def close(self) -> None:
        """Breaks the cycles among the counters, since the collector may be off."""
        for counter in self.all():
            counter.edges.clear()
            counter.next = _NO_COUNTER
        for context in self.contexts:
            context.counters.clear()


_NO_COUNTER: Final = Counters(lambda pc, callee: None).start()
