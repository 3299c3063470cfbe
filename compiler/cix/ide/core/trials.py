"""Trying edits on a copy: the guard of quick fixes, rename and refactorings.

Edits pass if they bring no new error, and every name still means what it did, in every program and configuration
that holds their files. Only the parts at risk are checked: those that the edits change, and the users of declarations
that change too.
"""

from __future__ import annotations

import re
from functools import partial
from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.ide.core.subjects import Subject, declaring_item
from cix.semantics.items import Interface
from cix.semantics.occurrences import Label
from cix.semantics.symbols import Local, Symbol
from cix.semantics.type_names import is_flawed
from cix.semantics.types import Enumeration, Layout, Member
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import TextEdit
from cix.source.edit_map import Position
from cix.source.fibers import in_fiber
from cix.source.locations import Location
from cix.source.problems import Problem, quoted
from cix.source.steps import Steps, paced
from cix.workspace.configurations.readings import Excess, Reader
from cix.workspace.configurations.risks import configurations_at_risk
from cix.workspace.configurations.variants import Configuration, describe
from cix.workspace.copies import EditedCopy, edited_copy
from cix.workspace.declarations import Declarations
from cix.workspace.lookups import DEFINITION, IS_TYPE, SYMBOL, TYPE
from cix.workspace.name_table import NO_ITEMS
from cix.workspace.parts import Item, Part
from cix.workspace.reporting import problems_of
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

# A file, and a position in it before the edits: what tells that two things in the unit and in its copy are one.
_Origin = tuple[str, Position]
_PREDEFINED: Final[_Origin] = ("<predefined>", (0, 0))
_WRITTEN_BY_EDIT: Final[_Origin] = ("<new>", (0, 0))
_UNDEFINED: Final[_Origin] = ("<undefined>", (0, 0))
_WORD: Final = re.compile(r"\w+")


class Objection:
    """Why edits must not be made, in words for the user, and where in the unedited text that shows."""

    def __init__(self, reason: str, location: Location) -> None:
        self.reason: Final = reason
        self.location: Final = location


def objection_to(workspace: Workspace, edits: list[TextEdit]) -> Steps[Objection | None]:
    """Tries edits that should change no meaning."""
    reader = Reader(workspace)
    programs = yield from reader.programs_holding([edit.location.path for edit in edits])
    configurations = yield from configurations_at_risk(reader, programs, edits)
    if reader.excesses:
        return too_many_configurations(reader.excesses[0])
    return (yield from objection_in(workspace, configurations, edits))


def objection_in(
    workspace: Workspace, configurations: list[Configuration], edits: list[TextEdit], is_mending: bool = False
) -> Steps[Objection | None]:
    """Tries edits in some configurations. If they are mending, a name may gain a meaning, as in `mends`."""
    for configuration in configurations:
        unit = configuration.visit(workspace)
        attempt = partial(_Trial, workspace, unit, edits, is_mending)
        # During a pause, another search could move a shared unit.
        objection = (attempt() if unit.declarations.drops_trees else (yield from in_fiber(attempt))).objection
        if objection is not None:
            where = describe(workspace, unit)
            return Objection(f"{where}, {objection.reason}", objection.location) if where else objection
        yield
    return None


def mends(snapshot: Snapshot, edits: list[TextEdit]) -> bool:
    """Tries a guess at what was meant: it must leave the snapshot's unit fewer errors, and harm nothing there.

    A name that stood for nothing, or for something unfinished, may gain a meaning. The errors that this uncovers in
    other items were there before, and are not held against the guess.
    """
    trial = _Trial(snapshot.workspace, snapshot.unit, edits, is_mending=True)
    return trial.objection is None and trial.errors_removed > 0


def too_many_configurations(excess: Excess) -> Objection:
    start = excess.chunk.tokens[0].start if excess.chunk.tokens else 0
    location = excess.document.location(excess.chunk, start, start)
    return Objection("this code has too many configurations to try them all", location)


def errors_in(declarations: Declarations, part: Part) -> list[Problem]:
    for item in part.items:
        declarations.checked(item)
    return [problem for problem in problems_of(part) if problem.code not in WARNINGS]


class _Trial:
    """Compares one unit with its edited copy."""

    def __init__(self, workspace: Workspace, unit: Unit, edits: list[TextEdit], is_mending: bool) -> None:
        self.errors_removed = 0
        self.objection: Objection | None = None
        self._files: Final = workspace.files
        self._unit: Final = unit
        self._edits: Final = edits
        self._is_mending: Final = is_mending
        self._copy: Final = edited_copy(workspace.files, unit, edits)
        try:
            users = self._users_at_risk()
            parts, twins = self._copy.replaced + users, self._copy.replacements + self._copy.twins(users)
            self.objection = self._new_error(parts, twins) or self._changed_meaning(parts, twins)
        finally:
            self._copy.close()

    def _users_at_risk(self) -> list[Part]:
        """Finds the unedited parts that declare or ask about a name whose interface changes, transitively."""
        declarations = self._unit.declarations
        before = _interfaces(declarations, self._copy.replaced)
        after = _interfaces(self._copy.declarations, self._copy.replacements)
        names = [name for name in before | after if before.get(name) != after.get(name)]
        found = [item.part for name in names for item in declarations.by_name.get(name, NO_ITEMS)]
        if self._is_mending:
            names = [name for name in names if self._is_finished(name)]
        if names:
            self._unit.check_some(-1)  # Or it would not know all the users.
        seen = set(names)
        for name in names:  # The list grows on the way.
            for user in declarations.body_users.asking(name, SYMBOL | TYPE | IS_TYPE | DEFINITION):
                found.append(user.part)
                declarations.interface(user)
                if name in user.interface_lookups and user.name not in seen:
                    seen.add(user.name)
                    names.append(user.name)
        replaced = set(self._copy.replaced)
        return [part for part in dict.fromkeys(found) if part not in replaced]

    def _is_finished(self, name: str) -> bool:
        """Says whether the name has a definition, and one whose interface has no mistake."""
        declarations = self._unit.declarations
        items = declarations.by_name.get(name, NO_ITEMS)
        return any(item.is_definition and _is_sound(declarations.interface(item)) for item in items)

    def _new_error(self, parts: list[Part], twins: list[Part]) -> Objection | None:
        """Counts errors by code and chunk, since an edit may change their words and move them."""
        counts: dict[tuple[Code, str, int], int] = {}
        for part in paced(parts):
            for error in errors_in(self._unit.declarations, part):
                key = self._error_key(error, part.document.path, part.document.position(part.chunk, error.start))
                counts[key] = counts.get(key, 0) + 1
        for twin in paced(twins):
            for error in errors_in(self._copy.declarations, twin):
                path, position = twin.document.path, self._copy.origin(twin, error.start)[0]
                key = self._error_key(error, path, position)
                if counts.get(key, 0) == 0:
                    return Objection(error.message, _location((path, position)))
                counts[key] -= 1
        self.errors_removed = sum(counts.values())
        return None

    def _error_key(self, error: Problem, path: str, position: Position) -> tuple[Code, str, int]:
        document = self._unit.document(path)
        return error.code, path, -1 if document is None else document.index_at(position[0], position[1])

    def _changed_meaning(self, parts: list[Part], twins: list[Part]) -> Objection | None:
        before = _Bindings(self._unit, None)
        after = _Bindings(self._unit, self._copy)
        for twin in paced(twins):
            after.add(twin)
        changed: list[_Origin] = []
        for part in paced(parts):
            edit_map = self._copy.edit_maps.get(part)
            for use in before.add(part):
                if use in after.found:
                    may_change = self._is_mending and use in before.unfinished
                    if not may_change and not self._stand_alike(before.found[use], after.found[use]):
                        changed.append(use)
                elif not self._is_mending and (edit_map is None or not edit_map.removes(use[1])):
                    changed.append(use)
        if not self._is_mending:
            changed += [use for use in paced(after.found) if use not in before.found and self._unit.document(use[0])]
        if not changed:
            return None
        location = _location(min(changed))
        name = _WORD.match(self._files.line_text(location), location.column)
        return Objection(f"that would change what {quoted('' if name is None else name.group())} refers to", location)

    def _stand_alike(self, before: list[_Origin], after: list[_Origin]) -> bool:
        """Says whether a name has the same declarations. One that an edit takes away may be written anew."""
        if before == after or len(before) != len(after):
            return before == after
        pairs = zip(before, after, strict=True)
        return all(old == new or (new == _WRITTEN_BY_EDIT and self._is_replaced(old)) for old, new in pairs)

    def _is_replaced(self, origin: _Origin) -> bool:
        path, position = origin
        spans = [edit.location for edit in self._edits if edit.location.path == path]
        return any((at.line, at.column) <= position < (at.end_line, at.end_column) for at in spans)


class _Bindings:
    """The declarations that each written name stands for, in a unit or in its copy. A macro's name stands for many."""

    def __init__(self, unit: Unit, copy: EditedCopy | None) -> None:
        self.found: Final[dict[_Origin, list[_Origin]]] = {}
        # The names that stand for something with no sound definition, or for a macro, which may hold such a name.
        self.unfinished: Final[set[_Origin]] = set()
        self._copy: Final = copy
        self._sources: Final = unit.sources if copy is None else copy.sources
        self._declarations: Final = unit.declarations if copy is None else copy.declarations

    def add(self, part: Part) -> list[_Origin]:
        """Resolves the names of a part, and gives where they stand. Those that an edit wrote afresh are left out."""
        by_offset: dict[int, list[_Origin]] = {}
        unfinished: set[int] = set()
        for token, tick in part.expansion.macro_names:
            macro = self._sources.macros.lookup(token.text, part.stretch.time + tick)
            if macro is None:
                target = _UNDEFINED
            elif macro.chunk is None:
                target = _PREDEFINED
            else:
                target = self._origin(self._sources.parts[macro.chunk], macro.name.start)
            by_offset.setdefault(token.start, []).append(target)
            unfinished.add(token.start)
        for item in part.items:
            for occurrence in self._declarations.checked(item).occurrences:
                subject = Subject(part, item, occurrence.token, occurrence.referent)
                declaring = declaring_item(self._declarations, subject)
                target = _PREDEFINED if declaring is None else self._origin(declaring.part, _offset(declaring, subject))
                by_offset.setdefault(occurrence.token.start, []).append(target)
                if declaring is None or not declaring.is_definition or _has_mistake(subject):
                    unfinished.add(occurrence.token.start)
        uses: list[_Origin] = []
        for offset, targets in by_offset.items():
            use = self._origin(part, offset)
            if use != _WRITTEN_BY_EDIT:
                uses.append(use)
                self.found[use] = targets
                if offset in unfinished:
                    self.unfinished.add(use)
        return uses

    def _origin(self, part: Part, offset: int) -> _Origin:
        if self._copy is None:
            return part.document.path, part.document.position(part.chunk, offset)
        position, is_kept = self._copy.origin(part, offset)
        return (part.document.path, position) if is_kept else _WRITTEN_BY_EDIT


def _offset(declaring: Item, subject: Subject) -> int:
    """Gives where the subject's name is declared, in the chunk of the item that declares it."""
    meaning = subject.meaning
    if isinstance(meaning, Local):
        return meaning.start
    if isinstance(meaning, Label) and meaning.definition is not None:
        return meaning.definition.start
    member = declaring.member(meaning.name) if isinstance(meaning, Member) else None
    return (declaring.syntax if member is None else member).name.start


def _has_mistake(subject: Subject) -> bool:
    """Says whether the name is a label that is missing, or has a mistaken declaration, as `n` has in `retrun n;`."""
    meaning = subject.meaning
    if isinstance(meaning, Label):
        return meaning.definition is None
    return isinstance(meaning, Symbol) and is_flawed(meaning.type)


def _interfaces(declarations: Declarations, parts: list[Part]) -> dict[str, list[Interface]]:
    interfaces: dict[str, list[Interface]] = {}
    for part in parts:
        for item in part.items:
            interfaces.setdefault(item.name, []).append(declarations.interface(item))
    return interfaces


def _is_sound(interface: Interface) -> bool:
    return interface.sound if isinstance(interface, (Layout, Enumeration)) else not is_flawed(interface.type)


def _location(origin: _Origin) -> Location:
    path, (line, column) = origin
    return Location(path, line, column, line, column)
