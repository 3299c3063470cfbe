"""Rename. It is refused unless every name keeps its meaning; if that is in doubt, it is tried on a copy first."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from cix.ide.core.macro_uses import parameter_at
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.trials import Objection, objection_in, too_many_configurations
from cix.ide.navigation.mentions import Mention
from cix.ide.navigation.references import Report, Search, search
from cix.semantics.occurrences import DECLARES
from cix.semantics.symbols import Function
from cix.source.diagnostics import TextEdit
from cix.source.locations import Location
from cix.source.problems import quoted
from cix.source.steps import Steps, finish
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.lexer import is_name
from cix.syntax.lexing.tokens import KEYWORDS, SOFT_KEYWORDS
from cix.syntax.preprocessing.macros import REST, Macro
from cix.workspace.configurations.programs import Program
from cix.workspace.configurations.readings import Excess, chunks_naming
from cix.workspace.configurations.risks import configurations_at_risk
from cix.workspace.configurations.variants import TARGET_MACROS
from cix.workspace.document import Document
from cix.workspace.files import LIBRARY, is_inside

# Says why some of a file's includers may be unknown, if they may.
Doubt = Callable[[str], str | None]


class RenameRefused(Exception):
    """A rename cannot be made. The message is the reason, for the user."""


def prepare_rename_in_steps(
    snapshot: Snapshot, cursor: Cursor, report: Report | None = None
) -> Steps[tuple[Location, str]]:
    """Gives the name at the cursor, and where it stands. Raises `RenameRefused`."""
    name = cursor.name()
    if name is not None and _parameter_of_own_macro(cursor) is not None:
        return cursor.part.location(name.start, name.end), name.text
    found = yield from _renameable(snapshot, cursor, report)
    return found.start, found.graph.name


def rename(snapshot: Snapshot, cursor: Cursor, new: str) -> list[TextEdit]:
    return finish(rename_in_steps(snapshot, cursor, new))


def rename_in_steps(
    snapshot: Snapshot, cursor: Cursor, new: str, doubt_about: Doubt | None = None, report: Report | None = None
) -> Steps[list[TextEdit]]:
    """Gives the edits that rename what is at the cursor, in every program and configuration. Raises `RenameRefused`."""
    parameter = _parameter_of_own_macro(cursor)
    if parameter is not None:
        return _rename_parameter(cursor, parameter[0], parameter[1], new)
    found = yield from _renameable(snapshot, cursor, report)
    old = found.graph.name
    if new == old:
        return []
    _require_name(new)
    edits = [TextEdit(location, new) for location in _all_locations(found, doubt_about)]
    objection = yield from _Guard(snapshot, found, edits, new).objection()
    if objection is not None:
        refusal = f"cannot rename {quoted(old)} to {quoted(new)}"
        raise RenameRefused(f"{refusal}: {objection.reason} ({shown(objection.location)})")
    return edits


def every_mention(snapshot: Snapshot, cursor: Cursor, doubt_about: Doubt | None) -> Steps[list[Mention]]:
    """Finds the mentions of a name that the user may edit. Raises `RenameRefused` if some may have been missed."""
    found = yield from _renameable(snapshot, cursor, None)
    _all_locations(found, doubt_about)
    return found.mentions


def _all_locations(found: Search, doubt_about: Doubt | None) -> list[Location]:
    locations = sorted({mention.location for mention in found.mentions}, key=Location.key)
    doubt = _missed_use(found, locations, doubt_about)
    if doubt is not None:
        raise RenameRefused(f"cannot find every use of {quoted(found.graph.name)}: {doubt}")
    return locations


def _require_name(new: str) -> None:
    if new in KEYWORDS:
        raise RenameRefused(f"`{new}` is a keyword")
    if not is_name(new):
        raise RenameRefused(f"{quoted(new)} is not a name: use letters, digits and `_`, and start with no digit")


def _parameter_of_own_macro(cursor: Cursor) -> tuple[Macro, list[Location]] | None:
    return None if is_inside(cursor.part.document.path, LIBRARY) else parameter_at(cursor)


def _rename_parameter(cursor: Cursor, macro: Macro, mentions: list[Location], new: str) -> list[TextEdit]:
    """Renames a macro's parameter, which nothing outside its `#define` can see."""
    name = cursor.name()
    if name is None or new == name.text:
        return []
    _require_name(new)
    if new == REST or new in macro.positions or new in macro.spelling():
        raise RenameRefused(
            f"cannot rename {quoted(name.text)} to {quoted(new)}: the macro already has that name in it"
        )
    return [TextEdit(location, new) for location in mentions]


def _renameable(snapshot: Snapshot, cursor: Cursor, report: Report | None) -> Steps[Search]:
    found = yield from search(snapshot, cursor, report)
    if found is None or (found.graph.name in KEYWORDS and not found.mentions):
        raise RenameRefused("there is no name here to rename")
    name = found.graph.name
    for mention in found.mentions:
        meaning = mention.meaning
        if isinstance(meaning, Function) and meaning.hardware_call is not None:
            raise RenameRefused(f"`{name}` is a hardware call, which the hardware definition names")
        if isinstance(meaning, Function) and meaning.name == "main":
            raise RenameRefused("a program starts at `main`, so it must keep its name")
        if is_inside(mention.location.path, LIBRARY):
            raise RenameRefused(f"{quoted(name)} belongs to the built-in library")
    for mention in found.mentions:
        if mention.is_pasted:
            raise RenameRefused(f"a macro puts {quoted(name)} together with `##` ({shown(mention.used)})")
    is_predefined = name in TARGET_MACROS or any(name in program.settings.defines for program in found.programs)
    if is_predefined or any(mention.spelled is None for mention in found.mentions):
        raise RenameRefused(f"{quoted(name)} is named by the target or the settings")
    if not any(mention.meaning is not None or mention.role == DECLARES for mention in found.mentions):
        if found.start in found.graph.undecided():
            raise RenameRefused(f"cannot tell what {quoted(name)} stands for: {_why_undecided(found, found.start)}")
        raise RenameRefused(f"{quoted(name)} stands for nothing that is defined here")
    return found


def _missed_use(found: Search, locations: list[Location], doubt_about: Doubt | None) -> str | None:
    """Says why the search may have missed a use, if it may."""
    renamed = set(locations)
    for place in found.graph.undecided():
        if place not in renamed:
            return _why_undecided(found, place)
    if found.is_confined:
        return None
    for path in dict.fromkeys([location.path for location in locations]):
        doubt = None if doubt_about is None else doubt_about(path)
        if doubt is not None:
            return doubt
    for program in found.programs:
        if program.unread is not None:
            return f"{program.unread[0]} ({shown(program.unread[1])})"
    for path in found.graph.refused_paths:
        return f"the `#include` that leads to {quoted(os.path.basename(path))} has an error"
    return None


def _why_undecided(found: Search, place: Location) -> str:
    if found.graph.is_compiled(place):
        return f"it stands in a conditional branch that has errors ({shown(place)})"
    if found.reader.excesses:
        return f"there are too many configurations to reach its branch ({shown(place)})"
    return f"it stands in a branch that no target or define makes active ({shown(place)})"


class _Guard:
    """Decides in which programs a rename needs a trial, which checks every use again. Usually that is none.

    A new name that means nothing yet captures nothing. And no use was missed if the old name is left nowhere, or if no
    macro and no error is involved.
    """

    def __init__(self, snapshot: Snapshot, found: Search, edits: list[TextEdit], new: str) -> None:
        self._found: Final = found
        self._edits: Final = edits
        self._old: Final = found.graph.name
        self._new: Final = new
        self._renamed: Final = {edit.location for edit in edits}
        is_word = new == "main" or new in SOFT_KEYWORDS or new in TARGET_MACROS
        self._is_reserved: Final = is_word or new in snapshot.unit.declarations.hardware
        self._has_macros: Final = any(each.item is None or each.spelled != each.used for each in found.mentions)
        self._has_new: Final[dict[Document, bool]] = {}
        self._keeps_old: Final[dict[Document, bool]] = {}

    def objection(self) -> Steps[Objection | None]:
        reader = self._found.reader
        doubtful: list[Program] = []
        for program in self._found.programs:
            if not self._is_safe(program):
                doubtful.append(program)
            yield
        configurations = yield from configurations_at_risk(reader, doubtful, self._edits)
        for excess in reader.excesses:
            if not self._is_safe_throughout(excess):
                return too_many_configurations(excess)
        # What a configuration assumes about the old name would follow it to the new one.
        configurations = [each for each in configurations if self._old not in each.macros]
        return (yield from objection_in(reader.workspace, configurations, self._edits))

    def _is_safe(self, program: Program) -> bool:
        if self._is_reserved or _pastes(program) or self._is_in_use(program):
            return False
        if not self._has_macros and program.root not in self._found.graph.roots_with_errors:
            return True
        for document in program.surveys:
            if document not in self._keeps_old:
                chunks = chunks_naming(document, {self._old})
                self._keeps_old[document] = any(self._is_left_in(document, chunk) for chunk in chunks)
            if self._keeps_old[document]:
                return False
        return True

    def _is_in_use(self, program: Program) -> bool:
        """Says whether the new name stands anywhere that it could matter, in any branch."""
        if any(self._new == name or self._new in text for name, text in program.settings.defines.items()):
            return True
        for document, survey in program.surveys.items():
            if document not in self._has_new:
                if self._found.is_confined:
                    own = self._found.graph.opened[0].chunk
                    chunks = [own, *[chunk for chunk in survey.directing if "#define" in chunk.directives]]
                else:
                    chunks = chunks_naming(document, {self._new})
                self._has_new[document] = any(_holds(chunk, self._new) for chunk in chunks)
            if self._has_new[document]:
                return True
        return False

    def _is_safe_throughout(self, excess: Excess) -> bool:
        """Says whether the chunk means the same in any configuration: neither name is left in it or in what it uses."""
        for chunk, document in excess.dependencies.chunks.items():
            is_in_sight = chunk is excess.chunk or not self._found.is_confined or "#define" in chunk.directives
            if is_in_sight and (_holds(chunk, self._new) or self._is_left_in(document, chunk)):
                return False
        return True

    def _is_left_in(self, document: Document, chunk: Chunk) -> bool:
        tokens = [token for token in chunk.passing_tokens() if token.text == self._old]
        return any(document.location(chunk, token.start, token.end) not in self._renamed for token in tokens)


def _pastes(program: Program) -> bool:
    """Says whether a macro may make names that are written nowhere: the new one, or one that holds the old."""
    return any("##" in chunk.text for chunk in program.directing_chunks())


def _holds(chunk: Chunk, name: str) -> bool:
    return name in chunk.text and any(token.text == name for token in chunk.passing_tokens())


def shown(location: Location) -> str:
    return f"{os.path.basename(location.path)}:{location.line + 1}"
