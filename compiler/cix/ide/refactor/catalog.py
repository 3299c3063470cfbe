"""The refactorings: which are on offer at a selection, and the edits of one.

Listing plans each in the file's own unit, and looks no further than its function and a callee. Carrying one out plans
it again in each configuration that the edits could change. All must come to the same text, and pass a trial.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.ide.core.trials import errors_in, objection_in, objection_to, too_many_configurations
from cix.ide.refactor.branching import add_braces, invert_if, remove_braces
from cix.ide.refactor.drafts import Draft, Refused
from cix.ide.refactor.extract_function import extract_function
from cix.ide.refactor.extract_value import extract_constant, extract_variable
from cix.ide.refactor.functions import find_word
from cix.ide.refactor.inline_call import inline_call
from cix.ide.refactor.inline_variable import inline_variable
from cix.ide.refactor.macros import expand_macro
from cix.ide.refactor.parameters import (
    move_parameter_left,
    move_parameter_right,
    remove_parameter,
    reordered_everywhere,
)
from cix.ide.refactor.rename import Doubt, shown
from cix.ide.refactor.selections import Plan, Selection
from cix.ide.refactor.switches import chain_to_switch, fill_switch
from cix.ide.refactor.tidying import tidy_edits
from cix.source.diagnostics import TextEdit
from cix.source.edit_map import EditMap
from cix.source.lines import line_start
from cix.source.locations import Location
from cix.source.steps import Steps
from cix.syntax.formatting.macro_uses import KnownMacros
from cix.syntax.preprocessing.preprocessor import is_inert
from cix.workspace.configurations.programs import Program
from cix.workspace.configurations.readings import Reader
from cix.workspace.configurations.risks import configurations_at_risk
from cix.workspace.configurations.variants import Configuration, describe
from cix.workspace.files import LIBRARY, Files, is_inside

# In a longer function, refactorings are listed only when the user asks, since that checks the function once more.
MOST_LINES_UNASKED: Final = 500

_HAS_ERRORS: Final = "this code has errors"
# Of making up other names.
_MOST_ROUNDS: Final = 4


class Refactoring:
    """`plan` gives None where the refactoring has no bearing, and raises `Refused` where it would not be safe."""

    def __init__(self, kind: str, title: str, plan: Callable[[Selection], Plan | None]) -> None:
        self.kind: Final = kind
        self.title: Final = title
        self.plan: Final = plan


REFACTORINGS: Final = [
    Refactoring("refactor.extract.function", "Extract function", extract_function),
    Refactoring("refactor.extract.variable", "Extract variable", extract_variable),
    Refactoring("refactor.extract.constant", "Extract constant", extract_constant),
    Refactoring("refactor.inline.variable", "Inline variable", inline_variable),
    Refactoring("refactor.inline.call", "Inline call", inline_call),
    Refactoring("refactor.rewrite.invertIf", "Invert if", invert_if),
    Refactoring("refactor.rewrite.addBraces", "Add braces", add_braces),
    Refactoring("refactor.rewrite.removeBraces", "Remove braces", remove_braces),
    Refactoring("refactor.rewrite.ifToSwitch", "Turn the chain into a switch", chain_to_switch),
    Refactoring("refactor.rewrite.fillSwitch", "Fill the switch", fill_switch),
    Refactoring("refactor.rewrite.expandMacro", "Expand macro", expand_macro),
    Refactoring("refactor.rewrite.removeParameter", "Remove parameter", remove_parameter),
    Refactoring("refactor.rewrite.moveParameterLeft", "Move parameter left", move_parameter_left),
    Refactoring("refactor.rewrite.moveParameterRight", "Move parameter right", move_parameter_right),
]


class Offer:
    def __init__(self, refactoring: Refactoring, refusal: str | None) -> None:
        self.refactoring: Final = refactoring
        # Why it is disabled, if it is.
        self.refusal: Final = refusal


class Outcome:
    def __init__(self, edits: list[TextEdit]) -> None:
        self.edits: Final = edits
        # Where a name that was made up stands after the edits: its line, and the text before it there.
        self.placeholder: tuple[int, str] | None = None


def offers(snapshot: Snapshot, within: Location, wanted: list[Refactoring], is_automatic: bool) -> Steps[list[Offer]]:
    """Lists what bears on a selection. One that is offered may still be refused by `carry_out`."""
    if is_automatic and is_in_long_function(snapshot, within):
        return []
    selection, found = Selection(snapshot, within, is_automatic), list[Offer]()
    if not _is_workable(selection):
        return []
    if _has_errors(selection):
        return [] if selection.is_empty else [Offer(each, _HAS_ERRORS) for each in wanted if ".extract." in each.kind]
    for refactoring in wanted:
        try:
            found += [] if _planned(refactoring, selection) is None else [Offer(refactoring, None)]
        except Refused as refusal:
            found.append(Offer(refactoring, str(refusal)))
        yield
    return found


def is_in_long_function(snapshot: Snapshot, within: Location) -> bool:
    return snapshot.cursor(within.line, within.column).part.chunk.line_ends > MOST_LINES_UNASKED


def carry_out(
    snapshot: Snapshot, within: Location, refactoring: Refactoring, doubt_about: Doubt | None = None
) -> Steps[Outcome]:
    """Gives the edits. Raises `Refused`."""
    workspace, selection = snapshot.workspace, Selection(snapshot, within)
    if _has_errors(selection):
        raise Refused(_HAS_ERRORS)
    plan = _planned(refactoring, selection) if _is_workable(selection) else None
    if plan is None:
        raise Refused("there is nothing to do here")
    if plan.parameter_order is None:
        plan, configurations = yield from _agreed(refactoring, selection, plan)
        drafts = [plan.draft]
        objection = yield from objection_in(workspace, configurations, plan.draft.edits())
    else:
        drafts = yield from reordered_everywhere(selection, plan.parameter_order, doubt_about)
        objection = yield from objection_to(workspace, [edit for draft in drafts for edit in draft.edits()])
    if objection is not None:
        raise Refused(f"{objection.reason} ({shown(objection.location)})")
    macros, edits = KnownMacros(Program(workspace, snapshot.unit.root, {}).directing_chunks()), list[TextEdit]()
    for draft in drafts:
        edits += yield from tidy_edits(draft, macros)
    outcome = Outcome(edits)
    if plan.placeholder:
        outcome.placeholder = _place_of(workspace.files, plan.placeholder, plan.draft, edits)
    return outcome


def _is_workable(selection: Selection) -> bool:
    part, within = selection.part, selection.within
    if selection.item is None or is_inside(within.path, LIBRARY) or part.expansion.is_inactive(selection.start):
        return False
    return (within.end_line, within.end_column) <= part.document.position(part.chunk, len(part.chunk.text))


def _has_errors(selection: Selection) -> bool:
    return len(errors_in(selection.snapshot.unit.declarations, selection.part)) > 0


def _planned(refactoring: Refactoring, selection: Selection) -> Plan | None:
    plan = refactoring.plan(selection)
    if plan is not None and not is_inert(selection.part.chunk):
        raise Refused("a directive in this function changes macros, or reaches outside it")
    return plan


def _agreed(refactoring: Refactoring, selection: Selection, plan: Plan) -> Steps[tuple[Plan, list[Configuration]]]:
    """Gives a plan that suits every configuration at risk, and those."""
    reader = Reader(selection.snapshot.workspace)
    programs = yield from reader.programs_holding([selection.within.path])
    while True:
        edits = plan.draft.edits() + [TextEdit(_start_of(source), "") for source in plan.sources]
        configurations = yield from configurations_at_risk(reader, programs, edits)
        if reader.excesses:
            raise Refused(too_many_configurations(reader.excesses[0]).reason)
        taken: set[str] = set()
        for configuration in configurations:
            taken = taken or _names_taken_in(configuration, refactoring, selection, plan)
            yield
        if not taken:
            return plan, configurations
        selection.avoided.update(taken)
        again = refactoring.plan(selection)
        assert again is not None
        plan = again


def _names_taken_in(configuration: Configuration, refactoring: Refactoring, home: Selection, plan: Plan) -> set[str]:
    """Refuses unless a configuration comes to the same plan, but for names that it has another use for."""
    workspace = home.snapshot.workspace
    unit = configuration.visit(workspace)
    if unit is home.snapshot.unit or home.part.chunk not in unit.sources.parts:
        return set()
    there = Selection(Snapshot(workspace, home.within.path, unit), home.within)
    there.avoided.update(home.avoided)
    assert home.item is not None
    own = home.item.syntax
    starts = [start for start, _, _ in plan.draft.replacements if own.start < start < own.end] or [home.start]
    if all(there.part.expansion.is_inactive(start) for start in starts):
        return set()
    where = describe(workspace, unit) or f"in {os.path.basename(unit.root)}"
    if _has_errors(there):
        if [token.text for token in there.part.tokens] == [token.text for token in home.part.tokens]:
            return set()  # The same code, which cannot be built there.
        raise Refused(f"{where}, {_HAS_ERRORS}")
    try:
        other = refactoring.plan(there) if _is_workable(there) else None
    except Refused as refusal:
        raise Refused(f"{where}, {refusal}") from None
    if other is not None and other.draft.replacements == plan.draft.replacements:
        return set()
    taken = set[str]() if other is None else set(plan.names).difference(other.names)
    if not taken or len(home.avoided) > len(plan.names) * _MOST_ROUNDS:
        raise Refused(f"{where}, the code would have to change in another way")
    return taken


def _start_of(location: Location) -> Location:
    return Location(location.path, location.line, location.column, location.line, location.column)


def _place_of(files: Files, name: str, draft: Draft, edits: list[TextEdit]) -> tuple[int, str]:
    start = draft.document.position(draft.chunk, 0)
    edited = EditMap(draft.chunk.text, start, edits)
    offset = find_word(edited.text, name)
    line = edited.position(offset)[0]
    margin = files.line_text(edits[0].location)[: start[1]] if line == start[0] else ""
    return line, margin + edited.text[line_start(edited.text, offset) : offset]
