"""The warning about a `switch` that leaves out some of an enum's constants."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.types import Enumeration, EnumType
from cix.source.codes import Code
from cix.source.problems import NoteAtType, Repair
from cix.syntax import tree

_MOST_NAMED: Final = 20


def lint_missing_cases(context: Context, node: tree.Switch, type: EnumType, cases: list[typed.Case]) -> None:
    if any(case.is_default for case in cases):
        return
    missing = missing_constants(context.environment.enumeration(type.name), cases)
    if not missing:
        return
    names = [f"`{name}`" for name in missing[:_MOST_NAMED]]
    if len(missing) > _MOST_NAMED:
        names.append(f"{len(missing) - _MOST_NAMED:,} more")
    listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} or {names[-1]}"
    repair = None
    if cases:
        added = case_labels(missing) + "    break;"
        title = "add the missing case" + ("s" if len(missing) > 1 else "")
        repair = Repair(title, [(cases[-1].end, cases[-1].end, added)], cases[-1].start)
    message = f"this `switch` has no `default`, and no case for {listed}"
    note = NoteAtType(f"`{type}` is defined here", type.name)
    context.warn(Code.MISSING_CASE, node.subject.start, node.subject.end, message, [note], repair)


def missing_constants(enumeration: Enumeration, cases: list[typed.Case]) -> list[str]:
    """Names each value that no label has. After a mistake in the enum or in a label, none is known to be missing."""
    handled = {label.constant for case in cases for label in case.labels}
    if not enumeration.sound or None in handled:
        return []
    return [name for value, name in enumeration.names.items() if value not in handled]


def case_labels(values: list[str]) -> str:
    return "".join([f"case {value}:\n" for value in values])
