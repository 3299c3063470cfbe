"""Quick fixes: the one that a diagnostic carries, and those that take a search, which are made only on request."""

from __future__ import annotations

from typing import Final

from cix.ide.core.headers import headers_defining
from cix.ide.core.including import inclusion
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.trials import mends, objection_in
from cix.ide.fixes.c_names import translations
from cix.ide.fixes.misspellings import respellings
from cix.ide.fixes.stubs import stub
from cix.ide.fixes.unused import removal
from cix.ide.fixes.vetting import may_include, spares_others
from cix.source.c_library import COUNTERPARTS, LACKING
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import Diagnostic, Fix
from cix.source.locations import Location
from cix.source.problems import Repair, quoted
from cix.source.steps import Steps
from cix.syntax.lexing.tokens import DIRECTIVE, INTRINSIC, NAME
from cix.workspace.configurations.variants import Configuration
from cix.workspace.parts import Part
from cix.workspace.repairs import lay_out

_INCLUDABLE: Final = frozenset([Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.MISSING_DEFINITION])
_MISSPELLED: Final = frozenset([Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.UNKNOWN_MEMBER, Code.UNDEFINED_LABEL])
# The range may be the whole file, and no menu is that long.
_MOST_DIAGNOSTICS: Final = 20
_MOST_GUESSES_OFFERED: Final = 3


def quick_fixes_in_steps(snapshot: Snapshot, within: Location) -> Steps[list[tuple[Diagnostic, list[Fix]]]]:
    """For each diagnostic that touches the range, its fixes, the likeliest first."""
    start, end = (within.line, within.column), (within.end_line, within.end_column)
    touching: list[Diagnostic] = []
    for diagnostic in snapshot.unit.diagnostics_by_file().get(within.path, []):
        location = diagnostic.location
        if start <= (location.end_line, location.end_column) and (location.line, location.column) <= end:
            touching.append(diagnostic)
    found: list[tuple[Diagnostic, list[Fix]]] = []
    for diagnostic in touching[:_MOST_DIAGNOSTICS]:
        fixes = yield from _fixes(snapshot, diagnostic)
        found.append((diagnostic, fixes))
    return found


def _fixes(snapshot: Snapshot, diagnostic: Diagnostic) -> Steps[list[Fix]]:
    code, cursor = diagnostic.code, snapshot.cursor(diagnostic.location.line, diagnostic.location.column)
    if diagnostic.fix is not None:
        return (yield from _vetted(snapshot, diagnostic, [diagnostic.fix]))
    token, part, fixes = cursor.token_under(), cursor.part, list[Fix]()
    if token is not None and token.kind == NAME and (code is Code.UNSUPPORTED_C or code is Code.MISSING_DEFINITION):
        fixes += yield from _vetted(snapshot, diagnostic, _working(snapshot, translations(snapshot, cursor, token)))
        if token.text in COUNTERPARTS or token.text in LACKING:
            # The program may also mean to have one of its own.
            is_declared = snapshot.unit.declarations.value(token.text, snapshot.document.path) is not None
            code = Code.MISSING_DEFINITION if is_declared else Code.UNDEFINED_NAME
    if code in _INCLUDABLE:
        fixes += yield from _includes(snapshot, cursor, diagnostic)
    if token is None or any(name is token for name, _ in part.expansion.macro_names):
        return fixes
    if code is Code.UNUSED_VARIABLE:
        return (yield from _vetted(snapshot, diagnostic, _laid_out(part, removal(snapshot, cursor))))
    is_name = token.kind == NAME or token.kind == INTRINSIC
    if (is_name and code in _MISSPELLED) or (token.kind == DIRECTIVE and code is Code.INVALID_DIRECTIVE):
        guesses = _working(snapshot, _laid_out(part, respellings(snapshot, cursor, token, code)))
        titles = {fix.title for fix in fixes}
        fixes += yield from _vetted(snapshot, diagnostic, [guess for guess in guesses if guess.title not in titles])
    if token.kind == NAME and (code is Code.UNDEFINED_NAME or code is Code.MISSING_DEFINITION):
        stubs = _working(snapshot, _laid_out(part, stub(snapshot, cursor, token)))
        fixes += yield from _vetted(snapshot, diagnostic, stubs, only_declares=True)
    return fixes


def _vetted(
    snapshot: Snapshot, diagnostic: Diagnostic, fixes: list[Fix], only_declares: bool = False
) -> Steps[list[Fix]]:
    """Leaves out the fixes that would do harm. In its own unit, only a warning's fix still needs a trial."""
    kept: list[Fix] = []
    for fix in fixes:
        own = [Configuration(snapshot.unit.root)] if diagnostic.code in WARNINGS else []
        objection = yield from objection_in(snapshot.workspace, own, fix.edits)
        if objection is None and (yield from spares_others(snapshot, diagnostic, fix, only_declares)):
            kept.append(fix)
    return kept


def _includes(snapshot: Snapshot, cursor: Cursor, diagnostic: Diagnostic) -> Steps[list[Fix]]:
    """Offers an `#include` for each header that defines the missing name.

    The missing name may also come out of a macro.
    """
    names = list({token.text for token in cursor.part.tokens if token.start == cursor.offset and token.kind == NAME})
    if len(names) > 1:
        names = [name for name in names if quoted(name) in diagnostic.message]
    fixes: list[Fix] = []
    for header in headers_defining(snapshot, names[0]) if len(names) == 1 else []:
        added = inclusion(snapshot, cursor, header)
        is_placed = added is not None and (added.precedes_use or names[0] in header.items)
        if added is not None and is_placed and (yield from may_include(snapshot, header, added.edit)):
            fixes.append(Fix(f"add `#include {added.spelling}`", [added.edit]))
    return fixes


def _laid_out(part: Part, repairs: list[Repair]) -> list[Fix]:
    fixes = [lay_out(part, repair) for repair in repairs]
    return [fix for fix in fixes if fix is not None]


def _working(snapshot: Snapshot, guesses: list[Fix]) -> list[Fix]:
    """Picks the first few guesses that pass their trial."""
    working: list[Fix] = []
    for guess in guesses:
        if len(working) < _MOST_GUESSES_OFFERED and mends(snapshot, guess.edits):
            working.append(guess)
    return working
