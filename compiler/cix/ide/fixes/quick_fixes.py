"""Quick fixes: the one that a diagnostic carries, and those that take a search, which are made only on request."""

from __future__ import annotations

from typing import Final

from cix.ide.core.headers import headers_defining, include_edit
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.trials import mends, objection_to
from cix.ide.fixes.misspellings import respellings
from cix.ide.fixes.stubs import stub
from cix.ide.fixes.unused import removal
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import Diagnostic, Fix
from cix.source.locations import Location
from cix.source.problems import Repair
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import DIRECTIVE, INTRINSIC, NAME
from cix.workspace.parts import Part
from cix.workspace.repairs import lay_out

_INCLUDABLE: Final = frozenset([Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.MISSING_DEFINITION])
_MISSPELLED: Final = frozenset([Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.UNKNOWN_MEMBER, Code.UNDEFINED_LABEL])
# The range may be the whole file, and no menu is that long.
_MOST_DIAGNOSTICS: Final = 20
_MOST_GUESSES_OFFERED: Final = 3


def quick_fixes(snapshot: Snapshot, within: Location) -> list[tuple[Diagnostic, list[Fix]]]:
    """For each diagnostic that touches the range, its fixes, the likeliest first."""
    start, end = (within.line, within.column), (within.end_line, within.end_column)
    touching: list[Diagnostic] = []
    for diagnostic in snapshot.unit.diagnostics_by_file().get(within.path, []):
        location = diagnostic.location
        if start <= (location.end_line, location.end_column) and (location.line, location.column) <= end:
            touching.append(diagnostic)
    return [(diagnostic, _fixes(snapshot, diagnostic)) for diagnostic in touching[:_MOST_DIAGNOSTICS]]


def _fixes(snapshot: Snapshot, diagnostic: Diagnostic) -> list[Fix]:
    if diagnostic.code not in WARNINGS and diagnostic.fix is not None:
        return [diagnostic.fix]  # It is no guess, and the errors that it uncovers were there before.
    cursor = snapshot.cursor(diagnostic.location.line, diagnostic.location.column)
    fixes = [diagnostic.fix] if diagnostic.fix is not None else _searched(snapshot, cursor, diagnostic.code)
    if diagnostic.code in WARNINGS:
        return [fix for fix in fixes if objection_to(snapshot.workspace, fix.edits) is None]
    return (_includes(snapshot, cursor) if diagnostic.code in _INCLUDABLE else []) + fixes


def _includes(snapshot: Snapshot, cursor: Cursor) -> list[Fix]:
    """Offers an `#include` for each header that defines the missing name.

    The missing name may also come out of a macro.
    """
    tokens = cursor.part.tokens
    first, end = token_index(tokens, cursor.offset), token_index(tokens, cursor.offset + 1)
    names = [token.text for token in tokens[first:end] if token.kind == NAME]
    headers = headers_defining(snapshot, names[0]) if len(names) == 1 else []
    return [Fix(f"add `#include {header.spelling}`", [include_edit(snapshot, header)]) for header in headers]


def _searched(snapshot: Snapshot, cursor: Cursor, code: Code) -> list[Fix]:
    token, part = cursor.token_under(), cursor.part
    if token is None or any(name is token for name, _ in part.expansion.macro_names):
        return []
    if code is Code.UNUSED_VARIABLE:
        return _laid_out(part, removal(snapshot, cursor))
    fixes: list[Fix] = []
    is_name = token.kind == NAME or token.kind == INTRINSIC
    if (is_name and code in _MISSPELLED) or (token.kind == DIRECTIVE and code is Code.INVALID_DIRECTIVE):
        fixes += _working(snapshot, _laid_out(part, respellings(snapshot, cursor, token, code)))
    if token.kind == NAME and (code is Code.UNDEFINED_NAME or code is Code.MISSING_DEFINITION):
        fixes += _working(snapshot, _laid_out(part, stub(snapshot, cursor, token)))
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
