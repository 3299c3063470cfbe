"""Rename. It is refused unless every name keeps its meaning; if that is in doubt, it is tried on a copy first."""

from __future__ import annotations

import os
from collections.abc import Callable

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.trials import errors_in, objection_to, programs_holding
from cix.ide.navigation.references import Mention, mentions, parts_mentioning, subjects_at
from cix.semantics.symbols import Function
from cix.source.codes import Code
from cix.source.diagnostics import TextEdit
from cix.source.locations import Location
from cix.source.problems import quoted
from cix.syntax.lexing.lexer import is_name
from cix.syntax.lexing.tokens import KEYWORDS
from cix.workspace.files import LIBRARY, is_inside
from cix.workspace.parts import Part
from cix.workspace.unit import Unit


class RenameRefused(Exception):
    """A rename cannot be made. The message is the reason, for the user."""


def prepare_rename(snapshot: Snapshot, cursor: Cursor) -> tuple[Location, str]:
    """The name at the cursor, and where it stands. Raises `RenameRefused`."""
    return _renameable(snapshot, cursor)[:2]


def rename(
    snapshot: Snapshot, cursor: Cursor, new: str, doubt_about: Callable[[str], str | None] | None = None
) -> list[TextEdit]:
    """Gives the edits that rename what is at the cursor.

    Raises `RenameRefused`. `doubt_about` says why some of a file's includers may be unknown, if they may.
    """
    _, old, found = _renameable(snapshot, cursor)
    if new == old:
        return []
    if new in KEYWORDS:
        raise RenameRefused(f"`{new}` is a keyword")
    if not is_name(new):
        raise RenameRefused(f"{quoted(new)} is not a name: use letters, digits and `_`, and start with no digit")
    locations = sorted({mention.location for mention in found}, key=lambda location: location.key())
    paths = dict.fromkeys([location.path for location in locations])
    edits = [TextEdit(location, new) for location in locations]
    units = programs_holding(snapshot.workspace, edits)
    if not _is_confined(found):
        doubts = [doubt_about(path) for path in paths] if doubt_about is not None else []
        for doubt in doubts + [_unread_include(unit) for unit in units]:
            if doubt is not None:
                raise RenameRefused(f"cannot find every use of {quoted(old)}: {doubt}")
    objection = objection_to(snapshot.workspace, edits, [unit for unit in units if not _is_safe(unit, old, new, found)])
    if objection is not None:
        refusal = f"cannot rename {quoted(old)} to {quoted(new)}"
        raise RenameRefused(f"{refusal}: {objection.reason} ({_shown(objection.location)})")
    return edits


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


def _parts_at_risk(unit: Unit, old: str, new: str, found: list[Mention]) -> list[Part]:
    """Lists the parts that hold one of the two names; or, for a local that no macro spells, its function alone."""
    if _is_confined(found):
        parts = [mention.item.part for mention in found if mention.unit is unit and mention.item is not None]
    else:
        parts = parts_mentioning(unit, old) + parts_mentioning(unit, new)
    return list(dict.fromkeys(parts))


def _is_safe(unit: Unit, old: str, new: str, found: list[Mention]) -> bool:
    """Says whether the rename needs no trial, which would check every use again. That is the usual case.

    A new name that means nothing yet captures nothing; and without macros or errors, no use was missed.
    """
    if new == "main" or new in unit.declarations.hardware or new in unit.sources.macros.history:
        return False
    if any(mention.item is None or mention.spelled != mention.used for mention in found):
        return False
    parts = _parts_at_risk(unit, old, new, found)
    return not any(_holds(part, new) or errors_in(unit.declarations, part) for part in parts)


def _holds(part: Part, name: str) -> bool:
    return name in part.expansion.inner_names or any(token.text == name for token in part.chunk.tokens)


def _shown(location: Location) -> str:
    return f"{os.path.basename(location.path)}:{location.line + 1}"
