"""Inline variable: each use of a local becomes its initialiser, and the declaration goes."""

from __future__ import annotations

from cix.ide.fixes.unused import removal_among_others
from cix.ide.refactor.drafts import Draft, Refused
from cix.ide.refactor.functions import FunctionCode
from cix.ide.refactor.operands import CONSTANT_MATTERS, constness_matters_to_any, is_measured, is_place
from cix.ide.refactor.ordering import Approach, dependence, must_run
from cix.ide.refactor.phrases import converted_phrase
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.symbols import Local
from cix.semantics.types import ArrayType
from cix.source.problems import quoted
from cix.syntax import tree
from cix.workspace.repairs import with_spacing


def inline_variable(selection: Selection) -> Plan | None:
    local = _selected_local(selection)
    if local is None:
        return None
    code, name = selection.code(), quoted(local.name)
    path = code.body.path_to(local.start, local.end)
    variable = path[-1]
    code.require_editable(code.mentions(local))
    if len(path) < 3 or not isinstance(variable, tree.Variable) or code.uses.around(local.start, local.end):
        raise Refused(f"a macro declares {name}")
    declaration = code.statement_of(variable)
    if variable.initializer is None or not isinstance(declaration, typed.Declaration):
        raise Refused(f"{name} has no initialiser")
    places = {token.start: token.end for token in code.mentions(local) if token.start != local.start}
    if not places:
        raise Refused(f"{name} is never used")
    _require_same_value(code, declaration)
    plan = Plan(selection)
    phrase = converted_phrase(code, plan.draft, variable.initializer, local.type)
    names = {each.token.text for each in code.names_in(variable.initializer.start, variable.initializer.end)}
    for start, end in places.items():
        plan.draft.replace(start, end, phrase.in_place_of(code, start, end))
    later = {
        each.referent for each in code.occurrences if isinstance(each.referent, Local) and each.token.text in names
    }
    if any(each.start > local.start for each in later):
        visible = [each for start in places for each in code.locals_at(start)]
        plan.rename_locals([each for each in visible if each.start > local.start and each.name in names])
    _remove(code, plan.draft, path[-3], path[-2], variable)
    return plan


def uses_of(local: Local, root: typed.Node) -> list[typed.VariableName]:
    """Lists the expressions below a node that name a local, in the order of evaluation."""
    found: list[typed.VariableName] = []
    pending = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, typed.VariableName) and node.variable is local:
            found.append(node)
        pending += reversed(node.children())
    return found


def holds_literal(node: typed.Node) -> bool:
    """Says whether there is a function literal in it, which has an address of its own and needs its context."""
    return isinstance(node, typed.FunctionLiteral) or any(holds_literal(child) for child in node.children())


def _selected_local(selection: Selection) -> Local | None:
    name = selection.cursor.name()
    if name is None or selection.end > name.end or not selection.path():
        return None
    for occurrence in selection.code().names_in(name.start, name.end):
        local = occurrence.referent
        if isinstance(local, Local) and not local.is_parameter and local.name == name.text:
            return local
    return None


def _require_same_value(code: FunctionCode, declaration: typed.Declaration) -> None:
    """Refuses unless the initialiser gives at each use what it gave at the declaration, and does as much."""
    local, value, name = declaration.local, declaration.initializer, quoted(declaration.local.name)
    assert value is not None
    if isinstance(local.type, ArrayType):
        raise Refused(f"{name} is an array")
    if local.last_change >= 0:
        raise Refused(f"{name} is assigned to later")
    if declaration.names_itself or holds_literal(value):
        raise Refused(f"the initialiser of {name} cannot stand elsewhere")
    holder = next(each for each in code.ancestors(declaration) if not isinstance(each, typed.DeclarationList))
    uses = uses_of(local, holder)
    if any(is_place(code, use) for use in uses):
        raise Refused(f"the address of {name} is taken")
    if any(is_measured(code, use) for use in uses):
        raise Refused(f"`sizeof` measures {name}")
    if local.constant is not None:
        return
    if value.constant is not None and constness_matters_to_any(code, uses, True):
        raise Refused(CONSTANT_MATTERS)
    rest = effects_of([each for each in holder.children() if each.end > declaration.end])
    if rest.labels:
        raise Refused(f"a `goto` may reach a use of {name} by another way")
    effects = effects_of([value])
    if must_run(effects):
        if len(uses) > 1 and effects.has_side_effects():
            raise Refused(f"the effects of the initialiser of {name} would happen more than once")
        first = Approach(code, uses[0], holder)
        before = effects_of([each for each in first.earlier if each.end > declaration.end])
        if first.is_conditional or first.is_repeated or before.exits or before.may_stop:
            raise Refused(f"the initialiser of {name} would no longer run exactly once")
    between = [each for each in Approach(code, uses[-1], holder).earlier if each.end > declaration.end]
    reason = dependence(effects, effects_of(between))
    if reason is not None:
        raise Refused(reason)


def _remove(code: FunctionCode, draft: Draft, holder: tree.Node, statement: tree.Node, variable: tree.Variable) -> None:
    code.require_whole([statement])
    if isinstance(statement, tree.Declaration) and len(statement.variables) > 1:
        draft.replace(*removal_among_others(code.text, statement.variables, variable, []))
    elif isinstance(holder, tree.Loop):
        draft.replace(statement.start, statement.end, ";")
    else:
        start, end = with_spacing(code.part, statement.start, statement.end)
        draft.replace(start, end, "")
