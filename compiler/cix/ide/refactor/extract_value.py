"""Extract variable, and extract constant."""

from __future__ import annotations

from cix.ide.refactor.drafts import Refused
from cix.ide.refactor.functions import declaration_text
from cix.ide.refactor.operands import selected_operand
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import IntegerType
from cix.source.problems import quoted
from cix.syntax import tree
from cix.syntax.lexing.comments import documentation_start


def extract_variable(selection: Selection) -> Plan | None:
    operand = selected_operand(selection)
    if operand is None or (len(operand.path) > 1 and isinstance(operand.path[-2], tree.Evaluation)):
        return None
    operand.require_value()
    operand.require_hoistable()
    value, plan = operand.value, Plan(selection)
    # An integer constant stays one, since the types of the operators around it may depend on that.
    is_const = value.constant is not None and isinstance(value.type, IntegerType)
    if not is_const:
        operand.require_variable()
    name = plan.placeholder = plan.fresh_name("value")
    declaration = f"{declaration_text(value.type, name, is_const)} = {operand.text(plan.draft)};"
    operand.replace(plan.draft, name)
    operand.put_before_statement(plan.draft, declaration)
    return plan


def extract_constant(selection: Selection) -> Plan | None:
    operand = selected_operand(selection)
    if operand is None or (operand.value.constant is None and not isinstance(operand.value, typed.String)):
        return None
    code, value, plan = operand.code, operand.value, Plan(selection)
    operand.require_value()
    if not isinstance(value.type, IntegerType):
        operand.require_variable()  # Only an integer's name is a constant itself.
    for name in code.names_in(operand.start, operand.end):
        if isinstance(name.referent, Local):
            raise Refused(f"{quoted(name.token.text)} is local to the function")
    constant = plan.placeholder = plan.fresh_name("CONSTANT")
    declaration = f"{declaration_text(value.type, constant, True)} = {operand.text(plan.draft)};"
    operand.replace(plan.draft, constant)
    start = documentation_start(code.part.chunk, min([item.syntax.start for item in code.part.items]))
    plan.draft.replace(start, start, f"{'static ' * code.item.is_static}{declaration}\n\n")
    return plan
