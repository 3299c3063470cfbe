"""Locals and labels that serve no purpose, or that get in another's way."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.effects import effects_of
from cix.semantics.symbols import Local, Scope
from cix.semantics.types import ERROR
from cix.source.codes import Code
from cix.source.problems import Note, NoteHere, Repair
from cix.syntax.spelling import is_slip_for

# With more undefined names than this, any local that seems unused may be what one of them meant.
_MOST_SLIPS: Final = 50
_MOST_STORES_SHOWN: Final = 3


def lint_initializer(context: Context, local: Local, initializer: typed.Expression) -> None:
    """Looks at an initialiser that names its own variable. Its address or size, or an earlier element, is fine."""
    effects = effects_of([initializer])
    is_read = local in effects.reads and local not in effects.writes and local not in effects.addressed
    if not is_read or isinstance(initializer, typed.BraceList) or context.has_reported_since(initializer.start):
        return
    hidden = context.frame.hidden_by.get(local)
    notes: list[Note] = [declaration_note(local)]
    if hidden is not None:
        notes.append(NoteHere(f"it hides this `{local.name}` from there on", hidden.start, hidden.end))
    context.frame.blamed.add(local)
    message = f"this reads `{local.name}` in its own initialiser, where it is still zero"
    context.warn(Code.SELF_INITIALIZATION, initializer.start, initializer.end, message, notes)


def note_store(context: Context, value: typed.Expression) -> None:
    """Hears of an expression whose value is dropped. If it stores in a local, that is no use of the local."""
    local = stored_local(value)
    if local is not None:
        context.frame.stores.setdefault(local, []).append(value)


def stored_local(value: typed.Expression) -> Local | None:
    if isinstance(value, (typed.Assignment, typed.CompoundAssignment, typed.Increment)):
        variable = typed.enclosing_variable(value.target)
        if isinstance(variable, Local):
            return variable
    return None


def warn_of_locals(context: Context, scope: Scope) -> None:
    """Gives each local of a function one warning at most."""
    frame = context.frame
    for local, hidden in frame.hidden_by.items():
        if local not in frame.blamed and local.type is not ERROR:
            kind = "parameter" if hidden.is_parameter else "local"
            message = f"this `{local.name}` hides a {kind} of the same name"
            context.warn(Code.SHADOWED_VARIABLE, local.start, local.end, message, [declaration_note(hidden)])
    frame.blamed.update(frame.hidden_by, frame.hidden_by.values())
    if len(context.failed_names) <= _MOST_SLIPS:
        _warn_of_unused(context, scope)
    if not context.has_errors:
        _warn_of_unread(context)


def _may_be_blamed(context: Context, local: Local) -> bool:
    if local.type is ERROR or local in context.frame.blamed:
        return False
    return not any(is_slip_for(name, local.name) for name in context.failed_names)


def _warn_of_unused(context: Context, scope: Scope) -> None:
    for local in scope.locals:
        if local.uses == 0 and not local.is_parameter and _may_be_blamed(context, local):
            context.report(Code.UNUSED_VARIABLE, local.start, local.end, f"`{local.name}` is never used")
    for child in scope.children:
        if child.kind != "literal":
            _warn_of_unused(context, child)


def _warn_of_unread(context: Context) -> None:
    for local, stores in context.frame.stores.items():
        if local.uses == len(stores) and _may_be_blamed(context, local):
            shown = stores[:_MOST_STORES_SHOWN]
            notes: list[Note] = [NoteHere("it is assigned here", store.start, store.end) for store in shown]
            message = f"`{local.name}` is assigned, but never read"
            message += "; the caller does not see a change to a parameter" if local.is_parameter else ""
            context.warn(Code.UNREAD_VARIABLE, local.start, local.end, message, notes)


def warn_of_unused_labels(context: Context) -> None:
    for label in context.frame.labels.values():
        name = label.definition
        if name is None or label.first_use is not None:
            continue
        # Dead code, such as a misspelled `default:`, has been reported.
        if name.start not in context.frame.blamed_statements:
            is_plain = context.text.startswith(f"{name.text}:", name.start)
            repair = Repair("remove the label", [(name.start, name.end + 1, "")]) if is_plain else None
            context.warn(Code.UNUSED_LABEL, name.start, name.end, f"no `goto` leads to `{name.text}`", None, repair)
