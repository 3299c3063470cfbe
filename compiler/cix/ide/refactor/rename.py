"""Rename. It is refused unless every name keeps its meaning; if that is in doubt, it is tried on a copy first."""

from __future__ import annotations

import os
from collections.abc import Callable

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.subjects import Subject, declaring_item
from cix.ide.navigation.references import Mention, mentions, parts_mentioning, subjects_at
from cix.semantics.occurrences import Label
from cix.semantics.symbols import Function, Local
from cix.semantics.types import Member
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import TextEdit
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.problems import Problem, quoted
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.lexer import is_name
from cix.syntax.lexing.tokens import KEYWORDS
from cix.workspace.document import Document
from cix.workspace.files import LIBRARY, Files, is_inside
from cix.workspace.parts import Part
from cix.workspace.reporting import problems_of
from cix.workspace.unit import Unit


class RenameRefused(Exception):
    """The message is the reason, for the user."""


def prepare_rename(snapshot: Snapshot, cursor: Cursor) -> tuple[Location, str]:
    """The name at the cursor, and where it stands. Raises `RenameRefused`."""
    return _renameable(snapshot, cursor)[:2]


def rename(
    snapshot: Snapshot, cursor: Cursor, new: str, doubt_about: Callable[[str], str | None] | None = None
) -> list[TextEdit]:
    """Raises `RenameRefused`. `doubt_about` says why some of a file's includers may be unknown, if they may."""
    _, old, found = _renameable(snapshot, cursor)
    if new == old:
        return []
    if new in KEYWORDS:
        raise RenameRefused(f"`{new}` is a keyword")
    if not is_name(new):
        raise RenameRefused(f"{quoted(new)} is not a name: use letters, digits and `_`, and start with no digit")
    locations = sorted({mention.location for mention in found}, key=lambda location: location.key())
    paths = dict.fromkeys([location.path for location in locations])
    units = list(dict.fromkeys([unit for path in paths for unit in snapshot.workspace.units(path)]))
    if not _is_confined(found):
        doubts = [doubt_about(path) for path in paths] if doubt_about is not None else []
        for doubt in doubts + [_unread_include(unit) for unit in units]:
            if doubt is not None:
                raise RenameRefused(f"cannot find every use of {quoted(old)}: {doubt}")
    files: Files | None = None
    for unit in units:
        parts = _parts_at_risk(unit, old, new, found)
        if _is_plainly_safe(unit, parts, new, found):
            continue
        files = files or _edited_files(snapshot.workspace.files, locations, new)
        trial = Unit(files, files.documents[unit.root], unit.settings, unit.declarations.hardware, [])
        try:
            trial.refresh()
            _compare(unit, trial, parts, old, new)
        finally:
            trial.close()
    return [TextEdit(location, new) for location in locations]


def _renameable(snapshot: Snapshot, cursor: Cursor) -> tuple[Location, str, list[Mention]]:
    name, subjects = cursor.name(), subjects_at(snapshot.unit, cursor)
    if name is None or (name.text in KEYWORDS and not subjects):
        raise RenameRefused("there is no name here to rename")
    if not subjects:
        raise RenameRefused(f"{quoted(name.text)} stands for nothing that is defined here")
    meaning = subjects[0].meaning
    if isinstance(meaning, Function) and meaning.hardware_call is not None:
        raise RenameRefused(f"`{name.text}` is a hardware call, which the hardware definition names")
    if isinstance(meaning, Function) and meaning.name == "main":
        raise RenameRefused("a program starts at `main`, so it must keep its name")
    found = mentions(snapshot, cursor)
    for mention in found:
        if is_inside(mention.location.path, LIBRARY):
            raise RenameRefused(f"{quoted(name.text)} belongs to the built-in library")
        unit = mention.unit
        if mention.spelled is None or name.text == unit.platform.macro or name.text in unit.settings.defines:
            raise RenameRefused(f"{quoted(name.text)} is named by the target or the settings")
    return cursor.part.location(name.start, name.end), name.text, found


def _is_confined(found: list[Mention]) -> bool:
    """Whether the name is a local that no macro spells, so that its function holds every use."""
    return all(mention.is_local and mention.spelled == mention.used for mention in found)


def _unread_include(unit: Unit) -> str | None:
    """What is wrong with an include whose file exists, but is not part of the unit."""
    for part in unit.sources.parts.values():
        for problem in part.file_problems:
            if problem.code is Code.UNREADABLE_FILE or problem.code is Code.LIMIT_EXCEEDED:
                return f"{problem.message} ({_shown(part.location(problem.start, problem.end))})"
    return None


def _edited_files(files: Files, locations: list[Location], new: str) -> Files:
    """A copy that shares the documents that do not change. The places are in order."""
    copy = Files()
    copy.documents.update(files.documents)
    for path in {location.path for location in locations}:
        lines = LineIndex(files.documents[path].text())
        kept: list[str] = []
        start = 0
        for location in locations:
            if location.path == path:
                kept.append(lines.text[start : lines.offset(location.line, location.column)])
                start = lines.offset(location.end_line, location.end_column)
        copy.documents[path] = Document(path, new.join([*kept, lines.text[start:]]))
    return copy


def _parts_at_risk(unit: Unit, old: str, new: str, found: list[Mention]) -> list[Part]:
    """Those that hold one of the two names; or, for a local that no macro spells, its function alone."""
    if _is_confined(found):
        parts = [mention.item.part for mention in found if mention.unit is unit and mention.item is not None]
    else:
        parts = parts_mentioning(unit, old) + parts_mentioning(unit, new)
    return list(dict.fromkeys(parts))


def _is_plainly_safe(unit: Unit, parts: list[Part], new: str, found: list[Mention]) -> bool:
    """A new name that means nothing yet captures nothing; and without macros or errors, no use was missed.

    That is the usual case, and spares it the trial, which parses the whole program again.
    """
    if new == "main" or new in unit.declarations.hardware or new in unit.sources.macros.history:
        return False
    if any(mention.item is None or mention.spelled != mention.used for mention in found):
        return False
    return not any(_holds(part, new) or _errors(unit, part) for part in parts)


def _holds(part: Part, name: str) -> bool:
    return name in part.expansion.inner_names or any(token.text == name for token in part.chunk.tokens)


def _compare(unit: Unit, trial: Unit, parts: list[Part], old: str, new: str) -> None:
    refusal = f"cannot rename {quoted(old)} to {quoted(new)}"
    changed: Location | None = None
    for part in parts:
        document = trial.document(part.document.path)
        if document is None or len(document.chunks) != len(part.document.chunks):
            raise RenameRefused(f"{refusal}: {os.path.basename(part.document.path)} would be read differently")
        twin = trial.sources.parts[document.chunks[part.document.index_of(part.chunk)]]
        errors = [error.code for error in _errors(unit, part)]
        for error in _errors(trial, twin):
            if error.code not in errors:
                raise RenameRefused(f"{refusal}: {error.message} ({_shown(twin.location(error.start, error.end))})")
            errors.remove(error.code)
        before, after = _meanings(unit, part), _meanings(trial, twin)
        for index, token in enumerate(part.chunk.tokens):
            if changed is None and before.get(index) != after.get(index):
                changed = part.location(token.start, token.end)
    if changed is not None:
        text = unit.line_text(changed)[changed.column : changed.end_column]
        raise RenameRefused(f"{refusal}: that would change what {quoted(text)} refers to ({_shown(changed)})")


def _errors(unit: Unit, part: Part) -> list[Problem]:
    for item in part.items:
        unit.checked(item)
    return [problem for problem in problems_of(part) if problem.code not in WARNINGS]


def _meanings(unit: Unit, part: Part) -> dict[int, list[str]]:
    """By the index of a written token: the declarations that it stands for, in terms that no renaming changes."""
    meanings: dict[int, list[str]] = {}
    tokens = part.chunk.tokens
    for token, tick in part.expansion.macro_names:
        macro = unit.sources.macros.lookup(token.text, part.stretch.time + tick)
        meaning = "undefined" if macro is None else "predefined"
        if macro is not None and macro.chunk is not None:
            meaning = _token_id(unit.sources.parts[macro.chunk], macro.name.start)
        meanings.setdefault(token_index(tokens, token.start), []).append(meaning)
    for item in part.items:
        for occurrence in unit.checked(item).occurrences:
            meaning = _declaration_id(unit, Subject(part, item, occurrence.token, occurrence.referent))
            meanings.setdefault(token_index(tokens, occurrence.token.start), []).append(meaning)
    return meanings


def _declaration_id(unit: Unit, subject: Subject) -> str:
    meaning, item = subject.meaning, declaring_item(unit, subject)
    if item is None:
        return "hardware"
    start = item.syntax.name.start
    if isinstance(meaning, Local):
        start = meaning.start
    elif isinstance(meaning, Label) and meaning.definition is not None:
        start = meaning.definition.start
    elif isinstance(meaning, Member) and isinstance(item.syntax, tree.Struct):
        start = next((member.name.start for member in item.syntax.members if member.name.text == meaning.name), start)
    return _token_id(item.part, start)


def _token_id(part: Part, offset: int) -> str:
    return f"{part.document.path}:{part.document.index_of(part.chunk)}:{token_index(part.chunk.tokens, offset)}"


def _shown(location: Location) -> str:
    return f"{os.path.basename(location.path)}:{location.line + 1}"
