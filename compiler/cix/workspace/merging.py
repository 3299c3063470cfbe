"""One list of a file's diagnostics, from those of every program that holds the file."""

from __future__ import annotations

import os
from typing import Final

from cix.source.diagnostics import ERROR, Diagnostic, Remark
from cix.source.problems import counted
from cix.workspace.files import portable_name
from cix.workspace.unit import Unit

_MOST_NAMED: Final = 3

_Identity = tuple[int, int, int, int, str, str, str]


class Opinion:
    """What some programs agree on about a file."""

    def __init__(self, roots: list[str], diagnostics: list[Diagnostic]) -> None:
        # Sorted.
        self.roots: Final = roots
        self.diagnostics: Final = diagnostics


def opinions(by_root: dict[str, list[Diagnostic]]) -> list[Opinion]:
    """Groups the programs that report the same."""
    if len(by_root) == 1:
        return [Opinion([root], diagnostics) for root, diagnostics in by_root.items()]
    groups: dict[tuple[_Identity, ...], Opinion] = {}
    last: Opinion | None = None
    for root in sorted(by_root):
        diagnostics = by_root[root]
        if last is None or diagnostics != last.diagnostics:  # Programs that share a unit give the same objects.
            last = groups.setdefault(tuple([_identity(each) for each in diagnostics]), Opinion([], diagnostics))
        last.roots.append(root)
    return list(groups.values())


def merged(differing: list[Opinion]) -> list[Diagnostic]:
    """Gives each diagnostic once. One that some of the programs lack names those that have it."""
    if len(differing) == 1:
        return differing[0].diagnostics
    first: dict[_Identity, Diagnostic] = {}
    holders: dict[_Identity, list[Opinion]] = {}
    for opinion in differing:
        for identity, diagnostic in {_identity(each): each for each in opinion.diagnostics}.items():
            first.setdefault(identity, diagnostic)
            holders.setdefault(identity, []).append(opinion)
    return [
        first[identity] if len(holders[identity]) == len(differing) else _naming(first[identity], holders[identity])
        for identity in sorted(first)
    ]


def errors_at_includes(unit: Unit, errors_below: dict[str, list[Diagnostic]]) -> list[Diagnostic]:
    """Gives an error at each of the root's includes that brings in files with errors, which tells of the first."""
    found: list[Diagnostic] = []
    errors: list[Diagnostic] = []
    # A file's includes follow its own, so from the end, each of the root's comes after all that it leads to.
    for part in reversed(unit.sources.includes if errors_below else []):
        assert part.included is not None and part.expansion.include is not None
        if part.included.path in errors_below:
            errors = errors_below[part.included.path] + errors
        if errors and part.document is unit.sources.root:
            first, token = errors[0], part.expansion.include
            name = portable_name(first.location.path, os.path.dirname(unit.root))
            more = f" (and {counted(len(errors) - 1, 'more error')})" if len(errors) > 1 else ""
            message = f"in `{name}`, line {first.location.line + 1}: {first.message}{more}"
            notes = [Remark(first.location, "the error is here")]
            found.append(Diagnostic(first.code, part.location(token.start, token.end), message, ERROR, notes))
            errors = []
    return found[::-1]


def _identity(diagnostic: Diagnostic) -> _Identity:
    at = diagnostic.location
    return at.line, at.column, at.end_line, at.end_column, diagnostic.code.name, diagnostic.severity, diagnostic.message


def _naming(diagnostic: Diagnostic, holders: list[Opinion]) -> Diagnostic:
    folder = os.path.dirname(diagnostic.location.path)
    count = sum([len(opinion.roots) for opinion in holders])
    named = sorted([root for opinion in holders for root in opinion.roots[:_MOST_NAMED]])[:_MOST_NAMED]
    names = [f"`{portable_name(root, folder)}`" for root in named]
    if count > len(names):
        names.append(counted(count - len(names), "other program"))
    listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
    message = f"{diagnostic.message} (only in {listed})"
    return Diagnostic(
        diagnostic.code, diagnostic.location, message, diagnostic.severity, diagnostic.notes, diagnostic.fix
    )
