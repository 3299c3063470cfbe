"""Rewrites of an `if` or a loop that keep its shape: inverting it, and adding or removing its braces."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Draft, Refused, braced
from cix.ide.refactor.functions import IN_MACRO, FunctionCode
from cix.ide.refactor.phrases import PRIMARY, phrase_of, without_brackets
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.types import FloatingType
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import Token
from cix.workspace.repairs import with_spacing

_OPPOSITES: Final = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def selected_statement(selection: Selection) -> tree.Statement | None:
    """Gives the innermost statement around the selection. One of its braces stands for the owner of a body."""
    path = selection.path()
    for index in range(len(path) - 1, 0, -1):
        node, holder = path[index], path[index - 1]
        if isinstance(node, tree.Statement):
            is_at_brace = isinstance(node, tree.Block) and selection.start in (node.start, node.end - 1)
            is_header = isinstance(holder, tree.Loop) and holder.initializer is node
            owner = holder if isinstance(holder, (tree.If, tree.Loop)) and (is_at_brace or is_header) else node
            return None if selection.code().uses.around(owner.start, owner.start + 1) else owner
    return None


def invert_if(selection: Selection) -> Plan | None:
    statement = selected_statement(selection)
    if not isinstance(statement, tree.If):
        return None
    code, plan = selection.code(), Plan(selection)
    draft, last = plan.draft, len(statement.conditions) - 1
    # In a chain, an `else` belongs to the `if` before it.
    index = sum([1 for body in statement.bodies[:last] if _token_after(code, body, 1).start <= selection.start])
    condition, body = statement.conditions[index], statement.bodies[index]
    if index == last and statement.otherwise is None:
        raise Refused("this `if` has no `else`")
    if _token_after(code, body, 0).text != "else":
        raise Refused(IN_MACRO)
    start = _token_after(code, body, 1).start
    if index == last and statement.otherwise is not None:
        otherwise = _in_braces(code, draft, statement.otherwise)
    else:
        code.require_whole([statement])
        otherwise = braced(draft.text(start, statement.end))
    draft.replace(start, statement.end, _in_braces(code, draft, body))
    draft.replace(body.start, body.end, otherwise)
    draft.replace(condition.start, condition.end, _negated(code, draft, condition))
    return plan


def add_braces(selection: Selection) -> Plan | None:
    statement, path = selected_statement(selection), selection.path()
    if statement is not None and not isinstance(statement, (tree.If, tree.Loop)):
        holder = path[path.index(statement) - 1]
        statement = holder if isinstance(holder, tree.Statement) and not isinstance(statement, tree.Block) else None
    bare = [body for body in _bodies(statement) if not selection.code().is_statement_list(body)]
    if not bare:
        return None
    plan = Plan(selection)
    for body in bare:
        selection.code().require_outside_macros(body.start, body.end)
        plan.draft.replace(body.start, body.end, _in_braces(selection.code(), plan.draft, body))
    return plan


def remove_braces(selection: Selection) -> Plan | None:
    blocks = [body for body in _bodies(selected_statement(selection)) if isinstance(body, tree.Block)]
    blocks = [block for block in blocks if selection.code().is_statement_list(block)]
    if not blocks or any(len(block.statements) != 1 for block in blocks):
        return None
    code, plan = selection.code(), Plan(selection)
    for block in blocks:
        inner, tokens = block.statements[0], code.part.tokens
        if isinstance(inner, (tree.Declaration, tree.Label)):
            raise Refused("a declaration or a label needs its braces")
        if _is_open(inner) and tokens[token_index(tokens, block.end)].text == "else":
            raise Refused("the `else` would belong to the inner `if`")
        code.require_whole([inner])
        plan.draft.replace(block.start, block.start + 1, "")
        # A comment or a directive before the `}` keeps the end of its line.
        is_bare = code.text[inner.end : block.end].strip() == "}"
        start, end = (inner.end, block.end) if is_bare else with_spacing(code.part, block.end - 1, block.end)
        plan.draft.replace(start, end, "")
    return plan


def _bodies(statement: tree.Statement | None) -> list[tree.Statement]:
    if isinstance(statement, tree.If):
        return statement.bodies if statement.otherwise is None else [*statement.bodies, statement.otherwise]
    return [statement.body] if isinstance(statement, tree.Loop) else []


def _is_open(statement: tree.Statement) -> bool:
    """Says whether an `else` after it could be taken for its own."""
    while not (isinstance(statement, tree.If) and statement.otherwise is None):
        bodies = _bodies(statement)
        if (
            isinstance(statement, tree.Block)
            and statement.statements
            and statement.statements[0].start == statement.start
        ):
            bodies = statement.statements  # Labels, and the statement after them.
        if not bodies or (isinstance(statement, tree.Loop) and statement.keyword == "do"):
            return False
        statement = bodies[-1]
    return True


def _in_braces(code: FunctionCode, draft: Draft, body: tree.Statement) -> str:
    if code.is_statement_list(body):
        return draft.text(body.start, body.end)
    code.require_whole([body])
    return braced(
        "" if isinstance(body, tree.Empty) and code.text[body.start] == ";" else draft.text(body.start, body.end)
    )


def _token_after(code: FunctionCode, node: tree.Node, distance: int) -> Token:
    tokens = code.part.chunk.tokens
    return tokens[min(token_index(tokens, node.end) + distance, len(tokens) - 1)]


def _negated(code: FunctionCode, draft: Draft, condition: tree.Expression) -> str:
    phrase, node = phrase_of(code, draft, condition), code.body.reading(condition)
    if isinstance(node, tree.Prefix) and code.text[node.start] == "!":
        inner = without_brackets(code, node.operand)
        return draft.text(inner.start, inner.end)
    value = code.value_of(condition)
    if isinstance(node, tree.Binary) and isinstance(value, typed.Binary) and len(node.operators) == 1:
        operator = node.operators[0]
        # Beside a NaN, neither `<` nor `>=` holds.
        is_total = operator.text in ("==", "!=") or not isinstance(value.steps[0].left_type, FloatingType)
        if operator.text in _OPPOSITES and is_total and not code.uses.around(operator.start, operator.end):
            left, right = draft.text(node.start, operator.start), draft.text(operator.end, node.end)
            return left + _OPPOSITES[operator.text] + right
    return "!" + phrase.at_least(PRIMARY)
