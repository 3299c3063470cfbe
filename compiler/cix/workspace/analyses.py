"""The rule by which an edit of a body reaches its callers.

After its check, an item is *analysed*: that gives its summary, and the warnings that need its callees' summaries.
The work has three stages, of which only the first holds up the diagnostics of an edited file.

1. *Unanalysed* items, which are new or must be checked again, are checked and analysed in one go, callees first.
2. If an edit has changed what a function names, the cycles of the call graph are found again from there.
3. *Stale* items are analysed again: those whose cycle, or a callee's summary, has changed by value. Until then they
   keep their warnings, so nothing flickers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import Final

from cix.semantics.items import CheckedItem
from cix.semantics.lints.interprocedural import lint_calls, summarize
from cix.semantics.summaries import OPAQUE, Callees, Summary
from cix.semantics.symbols import Function
from cix.source.problems import Problem
from cix.workspace.components import components
from cix.workspace.declarations import Declarations
from cix.workspace.long_bodies import LongBodies
from cix.workspace.lookups import SYMBOL
from cix.workspace.name_table import NO_ITEMS
from cix.workspace.parts import NO_CYCLE, NO_PROBLEMS, Item, Twins

# So many callers keep their trees while they wait for their callees. Those further down are checked twice.
_MOST_TREES: Final = 200
# Equal summaries share an object. The table starts again at this size, so that edits cannot make it grow for ever.
_MOST_SHARED: Final = 1000


class Analyses:
    def __init__(self, declarations: Declarations, long_bodies: LongBodies) -> None:
        # Counts the analyses, so that tests can tell what an edit has cost.
        self.count = 0
        self._declarations: Final = declarations
        self._long_bodies: Final = long_bodies
        self._unanalysed: Final = declarations.unanalysed
        # For an unanalysed item that took over from another: what that one had looked up.
        self._former_lookups: Final[dict[Item, dict[str, int]]] = {}
        # The names from which to look for cycles again, and the cycles that may be broken.
        self._rewired: Final[dict[str, None]] = {}
        self._doubtful_cycles: Final[set[frozenset[str]]] = set()
        # The cycles in which a summary has changed. Any member may have asked for it.
        self._changed_cycles: Final[set[frozenset[str]]] = set()
        self._stale: Final[set[Item]] = set()
        # A heap of the stale items, lowest in the call graph first, so that each is analysed about once.
        self._queue: Final[list[tuple[int, int, Item]]] = []
        self._tickets = 0
        self._has_begun = False
        self._search: Iterator[None] | None = None
        # The component that the search is analysing.
        self._in_hand = NO_ITEMS
        self._trees: Final[dict[Item, CheckedItem]] = {}
        self._shared: Final[dict[Summary, Summary]] = {}

    def copy_from(self, other: Analyses, twins: Twins) -> None:
        """Takes over the work that another has left, which must have no search in hand."""
        self._has_begun = other._has_begun
        self._former_lookups.update({twins[item]: lookups for item, lookups in other._former_lookups.items()})
        self._rewired.update(other._rewired)
        self._doubtful_cycles.update(other._doubtful_cycles)
        self._changed_cycles.update(other._changed_cycles)
        for item in other._stale:
            self._outdate(twins[item])

    def is_done(self, path: str | None) -> bool:
        """Says whether a file's items have had their first analysis; or, with None, whether all work is done."""
        if self._unanalysed.has(path):
            return False
        return path is not None or not (self._rewired or self._stale or self._changed_cycles)

    def step(self, path: str | None) -> None:
        """Does about one item's worth of the work that `is_done` asks about."""
        if self._search is None:
            self._has_begun = True
            if self._unanalysed.has(path):
                self._search = self._analyse_from(self._unanalysed.peek(path))
            else:
                self._search = self._find_cycles() if self._rewired else self._analyse_stale()
        try:
            for _ in self._search:
                return
        except BaseException:
            self.abandon_search()
            raise
        self.abandon_search()

    def abandon_search(self) -> None:
        """Drops the work in hand. Its items are still waiting, since each leaves its list only when it is done."""
        for item in self._in_hand:
            self._rewire(item)
        self._search, self._in_hand = None, NO_ITEMS
        self._trees.clear()

    def update(self, removed: list[Item], added: list[Item], is_reordered: bool) -> None:
        """Takes in removed and added items, before `Declarations` does."""
        self.abandon_search()
        if not self._has_begun:
            return
        by_name, gone = self._declarations.by_name, set(removed)
        changed: dict[str, list[Item]] = {}
        for item in removed + added:
            if item.is_function:
                changed.setdefault(item.name, []).append(item)
        for name, items in changed.items():
            old, new = items[0], items[-1]
            is_replaced = len(items) == 2 and old in gone and new not in gone and old.link_name == new.link_name
            if is_replaced and old.summary is not None and self._is_alone(old):
                self._take_over(old, new)
            else:
                self._redefine(name)
        if is_reordered:
            for name in [name for name, items in by_name.items() if len(items) > 1]:
                self._redefine(name)
        for item in removed:
            self._former_lookups.pop(item, None)
            self._stale.discard(item)

    def _is_alone(self, item: Item) -> bool:
        """Whether no other definition could take the item's place, by coming before it."""
        return not any(
            other is not item and other.is_definition and other.is_standard == item.is_standard
            for other in self._declarations.by_name[item.name]
            if not (other.is_static and other.path != item.path)
        )

    def _take_over(self, old: Item, new: Item) -> None:
        """Lets callers go on with what they know of an edited function, until its analysis says otherwise."""
        new.summary, new.call_cycle, new.height = old.summary, old.call_cycle, old.height
        new.was_analysed = True
        if old not in self._unanalysed:
            self._former_lookups[new] = old.body_lookups.copy()
        elif old in self._former_lookups:
            self._former_lookups[new] = self._former_lookups[old]

    def _redefine(self, name: str) -> None:
        """Outdates all that rests on a name which may stand for another function now."""
        self._rewired[name] = None
        for item in self._declarations.by_name.get(name, NO_ITEMS):
            self._rewire(item)
            self._outdate_cycle(item)
        self._outdate_callers(name)

    def _rewire(self, item: Item) -> None:
        self._rewired[item.name] = None
        self._doubtful_cycles.add(item.call_cycle)

    def _outdate_callers(self, name: str) -> None:
        for caller in self._declarations.body_users.asking(name, SYMBOL):
            self._outdate(caller)

    def _outdate_cycle(self, item: Item) -> None:
        if item.call_cycle:
            self._changed_cycles.add(item.call_cycle)

    def _members(self, names: Iterable[str]) -> list[Item]:
        return [item for name in names for item in _functions_named(self._declarations, name)]

    def _outdate(self, item: Item) -> None:
        if item not in self._stale and item not in self._unanalysed:
            self._stale.add(item)
            self._tickets += 1
            heappush(self._queue, (item.height, self._tickets, item))

    # The three stages. Each yields between items.

    def _analyse_from(self, root: Item) -> Iterator[None]:
        for component in components([root], self._unanalysed_callees):
            if component:
                self._in_hand = component
                self._join_cycle(component)
                yield from self._analyse(component)
                self._in_hand = NO_ITEMS
                if root not in self._unanalysed:
                    return
            yield None

    def _join_cycle(self, component: list[Item]) -> None:
        """Records a cycle of unanalysed items. One through other items is known, or is left to the second stage."""
        cycle = self._cycle_of(component)
        if cycle:
            cycle = component[0].call_cycle if cycle <= component[0].call_cycle else cycle
            for item in component:
                if item.call_cycle and item.call_cycle is not cycle:
                    self._rewire(item)
                item.call_cycle = cycle

    def _find_cycles(self) -> Iterator[None]:
        roots = self._members([*self._rewired, *[name for cycle in self._doubtful_cycles for name in cycle]])
        for component in components(roots, self._callees):
            cycle = self._cycle_of(component)
            if component and component[0].call_cycle == cycle:
                cycle = component[0].call_cycle
            for item in component:
                if item.call_cycle is not cycle:
                    item.call_cycle = cycle
                    self._outdate(item)
            yield None
        self._rewired.clear()
        self._doubtful_cycles.clear()

    def _analyse_stale(self) -> Iterator[None]:
        if not self._stale:
            for member in self._members(self._changed_cycles.pop()):
                self._outdate(member)
            return
        while self._queue[0][2] not in self._stale:
            heappop(self._queue)
        yield from self._analyse([self._queue[0][2]])

    def _analyse(self, items: list[Item]) -> Iterator[None]:
        """Analyses one item, or several of one cycle."""
        results: list[tuple[Item, Summary, list[Problem]]] = []
        for item in items:
            if results:
                yield None
            problems: list[Problem] = []
            summary = summarize(self._checked(item), _Callees(self._declarations, item), problems)
            results.append((item, summary, problems))
        changed = [item for item, summary, _ in results if self._set_summary(item, summary)]
        if changed and len(items) < len(changed[0].call_cycle):
            self._outdate_cycle(changed[0])
        for item, _, problems in results:
            if item is not items[0]:
                yield None
            lint_calls(self._checked(item), _Callees(self._declarations, item), problems)
        for item, _, problems in results:
            self._finish(item, problems)

    def _set_summary(self, item: Item, summary: Summary) -> bool:
        if item.summary == summary:
            return False
        if item.summary is not None:
            self._outdate_callers(item.name)
        if len(self._shared) >= _MOST_SHARED:
            self._shared.clear()
        item.summary = self._shared.setdefault(summary, summary)
        return True

    def _finish(self, item: Item, problems: list[Problem]) -> None:
        if item.was_analysed:
            is_same = item not in self._unanalysed or self._former_lookups.pop(item, None) == item.body_lookups
            if not is_same and item.is_function:
                self._rewire(item)
        item.was_analysed = True
        item.height = 1
        for callee in self._callees(item):
            if not _share_cycle(item, callee):
                item.height = max(item.height, callee.height + 1)
        if problems or item.findings:
            self._declarations.note_problems(item.part)
        item.findings = problems or NO_PROBLEMS
        if self._long_bodies.is_long(item):
            self._long_bodies.note_analysis(item, self._checked(item))
        self._unanalysed.discard(item)
        self._stale.discard(item)
        self._trees.pop(item, None)
        if not self._stale:
            self._queue.clear()
        self.count += 1

    # The call graph, in which an item leads to every function that it names.

    def _checked(self, item: Item) -> CheckedItem:
        checked = self._trees.get(item)
        if checked is None:
            checked = self._declarations.checked_in_turn(item)
            if len(self._trees) < _MOST_TREES:
                self._trees[item] = checked
        return checked

    def _callees(self, item: Item) -> list[Item]:
        callees: list[Item] = []
        for name, questions in item.body_lookups.items():
            if questions & SYMBOL:
                callee = self._declarations.value(name, item.path)
                if callee is not None and callee.is_function:
                    callees.append(callee)
        return callees

    def _unanalysed_callees(self, item: Item) -> list[Item]:
        self._checked(item)
        return [callee for callee in self._callees(item) if callee in self._unanalysed]

    def _cycle_of(self, component: list[Item]) -> frozenset[str]:
        if len(component) > 1 or any(
            item.name in item.body_lookups and item in self._callees(item) for item in component
        ):
            return frozenset([item.link_name for item in component])
        return NO_CYCLE


def _share_cycle(caller: Item, callee: Item) -> bool:
    return callee.link_name in caller.call_cycle


def _functions_named(declarations: Declarations, name: str) -> list[Item]:
    """Lists the functions that a name may stand for, or that have a link name."""
    items = declarations.by_name.get(name.partition(":")[0], NO_ITEMS)
    return [item for item in items if item.is_function and name in (item.name, item.link_name)]


class _Callees(Callees):
    def __init__(self, declarations: Declarations, item: Item) -> None:
        super().__init__(item.call_cycle)
        self._declarations: Final = declarations
        self._path: Final = item.path

    def summary(self, function: Function) -> Summary:
        callee = self._declarations.value(function.name, self._path)
        return OPAQUE if callee is None or callee.summary is None or callee.link_name in self.cycle else callee.summary

    def summary_in_cycle(self, link_name: str) -> Summary:
        members = _functions_named(self._declarations, link_name) if link_name in self.cycle else NO_ITEMS
        return next((each.summary for each in members if each.link_name == link_name), None) or OPAQUE

    def is_standard(self, function: Function) -> bool:
        callee = self._declarations.value(function.name, self._path)
        return callee is not None and callee.is_standard
