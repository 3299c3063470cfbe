"""The rule by which an edit reaches other items.

An item has two results: its *interface* (a symbol, or a type's definition) and its *checked* form. Each is worked out
when it is first wanted, and records what it looked up. When items come and go, the interfaces that may depend on them
are worked out again; a checked form is dropped only if an answer that it was given has changed, by value. So editing a
body checks that body, and editing a signature checks its callers.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.context import Environment
from cix.semantics.hardware import HardwareCall
from cix.semantics.items import CheckedItem, Interface, check_item, failed_interface, interface_of
from cix.semantics.platform import Platform
from cix.semantics.symbols import Symbol, TypeSymbol
from cix.semantics.types import ERROR, Enumeration, Layout
from cix.source.steps import paced
from cix.syntax.lexing.chunks import Chunk
from cix.workspace.backlog import Backlog
from cix.workspace.conflicts import find_conflict, report_cycle
from cix.workspace.lookups import DEFINITION, IS_TYPE, MENTION, PARAMETERS, SYMBOL, TYPE, Users
from cix.workspace.name_table import NO_ITEMS, NameTable
from cix.workspace.parts import NO_PROBLEMS, Item, Part, Twins
from cix.workspace.unused import StaticFunctions
from cix.workspace.worklist import Worklist

# An interface starts again after each wait. After so many, all the others are worked out first.
_MOST_WAITS: Final = 16
# So few unchecked items are a small program or the result of an edit. Their trees will be asked for next.
_FEW_ITEMS: Final = 30


class Declarations(NameTable):
    def __init__(self, platform: Platform, hardware: dict[str, HardwareCall]) -> None:
        super().__init__()
        self.platform: Final = platform
        self.hardware: Final = hardware
        self.body_users: Final = Users()
        self.unchecked: Final = Backlog()
        # The unchecked items, and those that `Analyses` has not seen since their check.
        self.unanalysed: Final = Backlog()
        # Set for a unit that will be built whole, whose bodies would otherwise be checked twice.
        self.keeps_trees = False
        # Set for a unit that only passes through programs, and is never looked into.
        self.drops_trees = False
        # The parts that may have something to report.
        self.parts_with_problems: Final[dict[Part, None]] = {}
        # Counts the checks whose problems were recorded, so that tests can tell what an edit has cost.
        self.checks = 0
        self._interface_users: Final = Users()
        self._static_functions: Final = StaticFunctions(self.body_users, self.by_name)
        # The meaning of each name whose interfaces have been worked out.
        self._meanings: Final[dict[str, _Meaning]] = {}

    def copy_from(self, other: Declarations, twins: Twins, parts: dict[Chunk, Part]) -> None:
        """Fills an empty table with the twins of another's items, which lie in these parts."""
        self.copy_names_from(other, twins)
        self.body_users.copy_from(other.body_users, twins)
        self._interface_users.copy_from(other._interface_users, twins)
        self.unchecked.copy_from(other.unchecked, twins)
        self.unanalysed.copy_from(other.unanalysed, twins)
        self._static_functions.copy_from(other._static_functions)
        self._meanings.update(other._meanings)
        for part in other.parts_with_problems:
            self.note_problems(parts[part.chunk])

    def interface(self, item: Item) -> Interface:
        if item.interface is None:
            self._resolve([item])
        assert item.interface is not None
        return item.interface

    def layout(self, name: str) -> Layout | None:
        item = self.type(name)
        layout = None if item is None else self.interface(item)
        return layout if isinstance(layout, Layout) else None

    def enumeration(self, name: str) -> Enumeration | None:
        item = self.type(name)
        enumeration = None if item is None else self.interface(item)
        return enumeration if isinstance(enumeration, Enumeration) else None

    def type_symbol(self, item: Item) -> TypeSymbol | None:
        """What the item's name stands for, if it is a type's."""
        symbol = item.type_symbol or (self.interface(item) if item.is_type else None)
        return symbol if isinstance(symbol, TypeSymbol) else None

    def checked(self, item: Item) -> CheckedItem:
        """Checks an item and keeps its trees, made of the chunk's own tokens.

        Gives one object for as long as it is valid.
        """
        if item.checked is None:
            item.part.chunk.keep_tokens()
            item.checked = self.checked_in_passing(item)
        return item.checked

    def checked_in_passing(self, item: Item) -> CheckedItem:
        """Checks an item.

        Keeps only the problems and the look-ups. The trees would take more memory than all the rest.
        """
        if item.checked is not None:
            return item.checked
        lookups = _Lookups(self, item.path)
        checked = check_item(item.syntax, item.parsed, item.link_name, lookups)
        if item.checked is not None:  # Others have checked it during a pause.
            return item.checked
        if item.problems is None:
            item.problems = checked.problems
            item.body_lookups = lookups.asked
            self.body_users.add(item, lookups.asked)
            self._static_functions.note_lookups(item)
            self.unchecked.discard(item)
            self.checks += 1
            if checked.problems or item.preview:
                self.note_problems(item.part)
        return checked

    def checked_in_turn(self, item: Item) -> CheckedItem:
        """Checks an item as one of many, and keeps its trees only if they are likely to be asked for."""
        is_wanted = self.keeps_trees or (item.problems is None and self.has_few_unchecked())
        return self.checked(item) if is_wanted and not self.drops_trees else self.checked_in_passing(item)

    def has_few_unchecked(self) -> bool:
        return self.unchecked.count <= _FEW_ITEMS

    def environment(self, path: str) -> Environment:
        """Gives an environment for checking code that is no part of the unit, as if it stood in that file."""
        return _Lookups(self, path)

    def note_problems(self, part: Part) -> None:
        part.report = None
        self.parts_with_problems[part] = None

    def review_static_functions(self) -> None:
        """Brings the warnings about unused `static` functions up to date, in the files whose bodies are all checked."""
        for path in self._static_functions.doubted_files():
            if not self.unchecked.has(path):
                for item in self._static_functions.review(path):
                    self.note_problems(item.part)

    def update(self, removed: list[Item], added: list[Item], is_reordered: bool) -> None:
        """Takes in removed and added items, and drops the results that they outdate.

        `is_reordered` says that files are included in another order, so another item may come first.
        """
        # Each name that may mean something else now, with what `reindex` says of it.
        touched = {item.name: 0 for item in removed}
        for item in removed:
            self._drop_interface(item)
            self._drop_checked(item)
            self.unchecked.discard(item)
            self.unanalysed.discard(item)
            self.by_name[item.name].remove(item)
        for item in paced(added):
            self.by_name.setdefault(item.name, []).append(item)
            self.unchecked.add(item)
            self.unanalysed.add(item)
            touched[item.name] = 0
        if is_reordered:
            for name, items in self.by_name.items():
                if len(items) > 1 or any(item.is_in_cycle for item in items):
                    touched[name] = 0
        for name in paced(touched):
            touched[name] = questions = self.reindex(name)
            self._static_functions.note_name(name)
            for user in self.body_users.asking(name, questions):
                self._drop_checked(user)
        self._drop_dependent_interfaces(touched)
        wanted = [name for name in touched if not self._put_off(name)]
        self._resolve([item for name in wanted for item in self.by_name.get(name, NO_ITEMS)])
        for name in wanted:
            self._publish(name)

    def _drop_dependent_interfaces(self, touched: dict[str, int]) -> None:
        """Adds every name whose interface may rest on one of these."""
        names = list(touched)
        for name in names:  # The list grows on the way.
            for user in self._interface_users.asking(name, SYMBOL | DEFINITION | touched[name]):
                self._drop_interface(user)
                if user.name not in touched:
                    touched[user.name] = 0
                    names.append(user.name)

    def _put_off(self, name: str) -> bool:
        """Marks the name's interface as left until it is asked for, if it can be, and says whether it was.

        A lone item that nothing has asked about is in no conflict and outdates nothing, and its check finds any cycle.
        """
        items = self.by_name.get(name, NO_ITEMS)
        can_wait = len(items) == 1 and name not in self._meanings and not self.body_users.asking(name, SYMBOL)
        for item in items:
            item.is_put_off = can_wait
        return can_wait

    def _resolve(self, items: list[Item]) -> None:
        """Works out these interfaces, and those that they turn out to need, with no recursion."""
        worklist = Worklist()
        for item in items:
            worklist.admit(item)
        while True:
            while (ready := worklist.take_ready()) is not None:
                self._attempt(ready, worklist)
            cycles = worklist.take_cycles()
            if not cycles:
                return
            for cycle in cycles:
                for member in cycle:
                    self._set_interface(member, failed_interface(member.syntax), worklist)
                self.note_problems(report_cycle(cycle).part)

    def _attempt(self, item: Item, worklist: Worklist) -> None:
        lookups = _Lookups(self, item.path, may_resolve=False)
        item.interface_lookups = lookups.asked
        try:
            self._set_interface(item, interface_of(item.syntax, item.link_name, lookups), worklist)
        except _NotReady as need:
            if worklist.wait(item, need.item) == _MOST_WAITS and not worklist.holds_all:
                worklist.holds_all = True
                for items in self.by_name.values():
                    worklist.admit(items[0])

    def _set_interface(self, item: Item, interface: Interface, worklist: Worklist) -> None:
        item.interface = interface
        self._interface_users.add(item, item.interface_lookups)
        worklist.release(item)
        if item.is_put_off:
            self._meanings[item.name] = _Meaning([item])

    def _drop_interface(self, item: Item) -> None:
        self._interface_users.remove(item, item.interface_lookups)
        if item.cycle is not None:
            item.part.report = None
        item.interface = item.cycle = None
        item.is_in_cycle = False

    def _drop_checked(self, item: Item) -> None:
        self._static_functions.note_lookups(item)
        self.body_users.remove(item, item.body_lookups)
        item.problems = item.checked = None
        item.findings = NO_PROBLEMS
        item.part.outdate()
        self.unchecked.add(item)
        self.unanalysed.add(item)

    def _publish(self, name: str) -> None:
        """Records the name's new meaning, drops the checked forms that it outdates, and looks for conflicts."""
        items = self.by_name.get(name, NO_ITEMS)
        before = self._meanings.pop(name, _NO_MEANING)
        after = _Meaning(items)
        if items:
            self._meanings[name] = after
        for user in self.body_users.asking(name, before.differences(after)):
            self._drop_checked(user)
        for item in items:
            conflict = find_conflict(item, self.type(name) if item.is_type else self.value(name, item.path))
            if conflict is not None or item.conflict is not None:
                item.conflict = conflict
                self._static_functions.note_name(name)
                self.note_problems(item.part)


class _Meaning:
    """All that the interfaces tell about one name."""

    def __init__(self, items: list[Item]) -> None:
        self.definition: Final[Interface | None] = next((item.interface for item in items if item.is_type), None)
        # The symbols that can win, each with the file that it is private to.
        self.symbols: Final[list[tuple[str, Interface | None]]] = []
        self.parameters: Final[list[list[str]]] = []
        is_decided = False
        for item in items:
            if not item.is_type and (item.is_standard or not is_decided):
                self.symbols.append((item.path if item.is_static else "", item.interface))
                self.parameters.append(item.parameter_names())
                is_decided = is_decided or not item.is_static

    def differences(self, other: _Meaning) -> int:
        changed = 0 if self.symbols == other.symbols else SYMBOL
        changed |= 0 if self.definition == other.definition else DEFINITION
        return changed | (0 if self.parameters == other.parameters else PARAMETERS)


_NO_MEANING: Final = _Meaning([])


class _NotReady(Exception):
    def __init__(self, item: Item) -> None:
        super().__init__()
        self.item = item


class _Lookups(Environment):
    """Answers the checker's questions on behalf of one result, and records them."""

    def __init__(self, declarations: Declarations, path: str, may_resolve: bool = True) -> None:
        super().__init__(declarations.platform)
        self.declarations: Final = declarations
        self.path: Final = path
        self.may_resolve: Final = may_resolve
        self.asked: Final[dict[str, int]] = {}

    def symbol(self, name: str) -> Symbol | None:
        self.asked[name] = self.asked.get(name, 0) | SYMBOL
        item = self.declarations.value(name, self.path)
        symbol = None if item is None else self._interface(item)
        assert symbol is None or isinstance(symbol, Symbol)
        if (symbol is None or not symbol.is_defined) and name in self.declarations.hardware:
            return self.declarations.hardware[name].function()
        return symbol

    def type(self, name: str) -> TypeSymbol | None:
        item = self._type_item(name, TYPE)
        if item is None:
            return None
        if item.type_symbol is not None:
            return item.type_symbol
        symbol = self._definition(name) if item.is_type else None
        return symbol if isinstance(symbol, TypeSymbol) else TypeSymbol(name, "", ERROR)

    def is_type(self, name: str) -> bool:
        item = self._type_item(name, IS_TYPE)
        return item is not None and item.is_type

    def layout(self, name: str) -> Layout:
        layout = self._definition(name)
        assert isinstance(layout, Layout), "only a struct that exists has a type"
        return layout

    def enumeration(self, name: str) -> Enumeration:
        # A constant keeps its type even if another definition has taken its enum's name.
        enumeration = self._definition(name)
        return enumeration if isinstance(enumeration, Enumeration) else Enumeration([], False)

    def _type_item(self, name: str, question: int) -> Item | None:
        self.asked[name] = self.asked.get(name, 0) | question
        return self.declarations.type(name)

    def _definition(self, name: str) -> Interface | None:
        item = self._type_item(name, DEFINITION)
        return None if item is None else self._interface(item)

    def mention(self, name: str) -> None:
        self.asked[name] = self.asked.get(name, 0) | MENTION

    def parameter_names(self, name: str) -> list[str]:
        self.asked[name] = self.asked.get(name, 0) | PARAMETERS
        item = self.declarations.value(name, self.path)
        return [] if item is None else item.parameter_names()

    def _interface(self, item: Item) -> Interface:
        if item.interface is None and not self.may_resolve:
            raise _NotReady(item)
        return self.declarations.interface(item)
