"""Every mention of what a name stands for: in one file, in one program, or in all the programs of a workspace."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.subjects import Subject, subject_of
from cix.semantics.occurrences import DECLARES, READS, WRITES, Label, Occurrence, Referent
from cix.semantics.symbols import Function, Global, Local, Symbol
from cix.semantics.types import Member, StructType
from cix.source.locations import Location
from cix.syntax.lexing.tokens import DIRECTIVE, ExpandedToken, Token
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.lookups import LAYOUT, STRUCT, SYMBOL
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit


class Mention:
    """One use of a name by `item`, if any. A macro's body spells the name once for many uses."""

    def __init__(self, unit: Unit, item: Item | None, role: int, used: Location, spelled: Location | None) -> None:
        self.unit: Final = unit
        self.item: Final = item
        self.role: Final = role
        self.used: Final = used
        # None if the name comes from a macro of the settings.
        self.spelled: Final = spelled
        self.location: Final[Location] = spelled or used
        # Whether it names a local or a label, which nothing outside the item can see.
        self.is_local = False


def references(snapshot: Snapshot, cursor: Cursor, with_declarations: bool = True) -> list[Location]:
    found = [each.location for each in mentions(snapshot, cursor) if with_declarations or each.role != DECLARES]
    return sorted(set(found), key=_location_key)


def highlights(snapshot: Snapshot, cursor: Cursor) -> list[tuple[Location, int]]:
    """The mentions in this file, each with its role."""
    roles: dict[Location, int] = {}
    for subject in subjects_at(snapshot.unit, cursor):
        for mention in _mentions_in(snapshot.unit, subject):
            if mention.location.path == snapshot.document.path and roles.get(mention.location) != WRITES:
                roles[mention.location] = mention.role
    return [(location, roles[location]) for location in sorted(roles, key=_location_key)]


def mentions(snapshot: Snapshot, cursor: Cursor) -> list[Mention]:
    """Finds every mention of the name at the cursor.

    A file that several programs include ties them together: a name in it is followed into each of them.
    """
    name = cursor.name()
    if name is None:
        return []
    pending = [cursor.part.location(name.start, name.end)]
    found: list[Mention] = []
    programs: dict[str, list[Unit]] = {}
    followed: set[tuple[Unit, Location]] = set()
    while pending:
        current = pending.pop()
        if current.path not in programs:
            programs[current.path] = snapshot.workspace.units(current.path)
        for unit in programs[current.path]:
            if (unit, current) in followed:
                continue
            there = Snapshot(snapshot.workspace, current.path, unit).cursor(current.line, current.column)
            new = [mention for subject in subjects_at(unit, there) for mention in _mentions_in(unit, subject)]
            spellings = [mention.spelled for mention in new if mention.spelled is not None]
            followed.update([(unit, location) for location in [current, *spellings]])
            pending += spellings
            found += new
    return found


def subjects_at(unit: Unit, cursor: Cursor) -> list[Subject]:
    """Resolves the name at the cursor.

    A name in a macro's body stands for whatever it does at each of the macro's uses.
    """
    part, name = cursor.part, cursor.name()
    if name is None:
        return []
    if "#define" in part.chunk.directives:
        expanded = _subjects_through_macro(unit, part, name)
        if expanded:
            return expanded
    subject = subject_of(unit, part, name)
    if subject is not None:
        return [subject]
    # A macro may be tested or removed where it is not defined, as in an include guard.
    if any(token is name for token, _ in part.expansion.macro_names):
        for _, macro in unit.sources.macros.history.get(name.text, []):
            if macro is not None:
                return [Subject(part, None, name, macro)]
    return []


def parts_mentioning(unit: Unit, name: str) -> list[Part]:
    """Lists the parts that hold the name, before or after substitution, and maybe a few more."""
    parts = unit.sources.parts.values()
    found = [part for part in parts if name in part.chunk.text or name in part.expansion.inner_names]
    return sorted(found, key=lambda part: part.order())


def _mentions_in(unit: Unit, subject: Subject) -> list[Mention]:
    meaning = subject.meaning
    if isinstance(meaning, Macro):
        return _macro_mentions(unit, meaning.name.text)
    name, identity = subject.token.text, _identity(meaning)
    found = [
        _mention(unit, item, occurrence)
        for item in _possible_users(unit, subject)
        for occurrence in unit.checked(item).occurrences
        if occurrence.token.text == name and _identity(occurrence.referent) == identity
    ]
    if isinstance(meaning, (Function, Global, StructType)):
        found += _mentions_in_unused_macros(unit, name, identity)
    return found


def _identity(meaning: Referent) -> object:
    """Gives a key that is equal for a definition, its prototypes and its uses."""
    if isinstance(meaning, (Function, Global)):
        return meaning.link_name
    if isinstance(meaning, Member):
        return f"{meaning.owner}.{meaning.name}"
    return f"struct {meaning.spelling}" if isinstance(meaning, StructType) else meaning


def _possible_users(unit: Unit, subject: Subject) -> list[Item]:
    meaning = subject.meaning
    if isinstance(meaning, (Local, Label)):
        return [] if subject.item is None else [subject.item]
    unit.check_some(-1)
    name = meaning.owner if isinstance(meaning, Member) else subject.token.text
    question = SYMBOL if isinstance(meaning, Symbol) else LAYOUT if isinstance(meaning, Member) else STRUCT
    declarations = unit.declarations
    return list(dict.fromkeys(declarations.by_name.get(name, []) + declarations.body_users.asking(name, question)))


def _mention(unit: Unit, item: Item, occurrence: Occurrence) -> Mention:
    token = occurrence.token
    used = item.part.location(token.start, token.end)
    spelled = _spelling(unit, item.part, token) if isinstance(token, ExpandedToken) else used
    mention = Mention(unit, item, occurrence.role, used, spelled)
    mention.is_local = isinstance(occurrence.referent, (Local, Label))
    return mention


def _spelling(unit: Unit, part: Part, token: ExpandedToken) -> Location | None:
    macro = _macro_of(unit, part, token)
    written = macro.body[token.index]
    return None if macro.chunk is None else unit.sources.parts[macro.chunk].location(written.start, written.end)


def _macro_of(unit: Unit, part: Part, token: ExpandedToken) -> Macro:
    macro = unit.sources.macros.lookup(token.macro, part.stretch.time + token.tick)
    assert macro is not None, "a part is expanded again when its macros change"
    return macro


def _subjects_through_macro(unit: Unit, definition: Part, name: Token) -> list[Subject]:
    subjects: dict[object, Subject] = {}
    users = [part for part in unit.sources.parts.values() if name.text in part.expansion.inner_names]
    for item in [item for part in users for item in part.items]:
        for occurrence in unit.checked(item).occurrences:
            token, referent = occurrence.token, occurrence.referent
            if isinstance(token, ExpandedToken) and _macro_of(unit, item.part, token).body[token.index] is name:
                subjects[_identity(referent)] = Subject(definition, item, name, referent)
    return list(subjects.values())


def _mentions_in_unused_macros(unit: Unit, name: str, identity: object) -> list[Mention]:
    found: list[Mention] = []
    for macro in [macro for versions in unit.sources.macros.history.values() for _, macro in versions]:
        if macro is None or macro.chunk is None:
            continue
        part = unit.sources.parts[macro.chunk]
        for index, token in enumerate(macro.body):
            if token.text != name or (index > 0 and macro.body[index - 1].text in (".", "->")):
                continue
            subject = None if _subjects_through_macro(unit, part, token) else subject_of(unit, part, token)
            meaning = None if subject is None else subject.meaning
            if meaning is not None and not isinstance(meaning, Macro) and _identity(meaning) == identity:
                found.append(_written(unit, part, token, READS))
    return found


def _macro_mentions(unit: Unit, name: str) -> list[Mention]:
    """Finds every mention of a macro.

    All the macros of one name count as one, in inactive branches too: they are its versions.
    """
    found: list[Mention] = []
    for part in parts_mentioning(unit, name):
        uses = {token for token, _ in part.expansion.macro_names}
        tokens = part.chunk.tokens
        for index, token in enumerate(tokens):
            if token.text != name:
                continue
            before = tokens[index - 1].text if index > 0 and tokens[index - 1].kind == DIRECTIVE else ""
            is_inactive = any(start <= token.start < end for start, end in part.expansion.inactive_spans)
            if token in uses or before or is_inactive or _is_expanded_in_body(unit, part, token):
                found.append(_written(unit, part, token, DECLARES if before == "#define" else READS))
    return found


def _is_expanded_in_body(unit: Unit, part: Part, token: Token) -> bool:
    """Whether the name is in a macro's body, and never comes out of it as it is."""
    is_in_body = "#define" in part.chunk.directives and token not in part.tokens
    return is_in_body and not _subjects_through_macro(unit, part, token)


def _written(unit: Unit, part: Part, token: Token, role: int) -> Mention:
    location = part.location(token.start, token.end)
    return Mention(unit, None, role, location, location)


def _location_key(location: Location) -> tuple[str, int, int, int, int]:
    return location.key()
