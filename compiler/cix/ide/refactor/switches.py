"""Turning a chain of `if`s into a `switch`, and filling a `switch` with an enum's constants."""

from __future__ import annotations

from cix.ide.refactor.branching import selected_statement
from cix.ide.refactor.drafts import Draft, Refused, braced
from cix.ide.refactor.functions import IN_MACRO, FunctionCode
from cix.ide.refactor.phrases import without_brackets
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.lints.enums import case_labels, missing_constants
from cix.semantics.types import EnumType, IntegerType
from cix.source.problems import quoted
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index

# A subject, and the constant that it is compared with.
_Test = tuple[tree.Expression, tree.Expression]


def chain_to_switch(selection: Selection) -> Plan | None:
    statement = selected_statement(selection)
    if not isinstance(statement, tree.If) or len(statement.conditions) < 2:
        return None
    code, plan = selection.code(), Plan(selection)
    draft, tests = plan.draft, [_tests(code, condition) for condition in statement.conditions]
    code.require_whole([statement])
    subject = tests[0][0][0]
    _require_labels(code, subject, [test for own in tests for test in own])
    cases = [
        case_labels([draft.text(label.start, label.end) for _, label in own]) + _case_body(code, draft, body)
        for own, body in zip(tests, statement.bodies, strict=True)
    ]
    if statement.otherwise is not None:
        cases.append("default:\n" + _case_body(code, draft, statement.otherwise))
    elif isinstance(code.value_of(subject).type, EnumType):
        cases.append("default:\nbreak;")  # Or each constant that is left out would be warned of.
    text = f"switch ({draft.text(subject.start, subject.end)}) " + braced("\n".join(cases))
    draft.replace(statement.start, statement.end, text)
    return plan


def fill_switch(selection: Selection) -> Plan | None:
    statement = selected_statement(selection)
    if not isinstance(statement, tree.Switch):
        return None
    code = selection.code()
    type, checked = code.value_of(statement.subject).type, code.statement_of(statement)
    if not isinstance(type, EnumType) or not isinstance(checked, typed.Switch):
        return None
    missing = missing_constants(
        code.unit.declarations.environment(code.item.path).enumeration(type.name), checked.cases
    )
    if not missing:
        return None
    hidden = {local.name for local in code.locals_at(statement.start)}
    for name in missing:
        if name in hidden or name in code.unit.sources.macros.history:
            raise Refused(f"{quoted(name)} stands for something else here")
    defaults = [label for case in statement.cases for label in case.labels if label.value is None]
    # The new labels lead where their values did.
    at, body = (defaults[0].start, "") if defaults else (statement.end - 1, "break;\n")
    if code.uses.around(at, at + 1):
        raise Refused(IN_MACRO)
    plan = Plan(selection)
    plan.draft.replace(at, at, case_labels(missing) + body)
    return plan


def _tests(code: FunctionCode, condition: tree.Expression) -> list[_Test]:
    node = code.body.reading(without_brackets(code, condition))
    operators = [token.text for token in node.operators] if isinstance(node, tree.Binary) else []
    if isinstance(node, tree.Binary) and operators[0] == "||":
        return [test for operand in node.operands for test in _tests(code, operand)]
    if isinstance(node, tree.Binary) and operators == ["=="]:
        for subject, label in (node.operands, node.operands[::-1]):
            if isinstance(code.value_of(label).constant, int) and code.value_of(subject).constant is None:
                if code.uses.around(node.operators[0].start, node.operators[0].end):
                    raise Refused(IN_MACRO)
                code.require_whole([subject])
                code.require_whole([label])
                return [(without_brackets(code, subject), label)]
    raise Refused("each condition must compare one value with integer constants, by `==`")


def _require_labels(code: FunctionCode, subject: tree.Expression, tests: list[_Test]) -> None:
    value, seen = code.value_of(subject), set[int]()
    if not isinstance(value.type, IntegerType):
        raise Refused("only an integer is compared by a `switch` as it is by `==`")
    if effects_of([value]).has_side_effects():
        raise Refused("the compared value has effects, and a `switch` would evaluate it only once")
    for other, label in tests:
        checked, name = code.value_of(label), quoted(code.text[label.start : label.end])
        if _words(code, other) != _words(code, subject):
            raise Refused("the conditions compare different values")
        if not isinstance(checked.type, IntegerType) or not isinstance(checked.constant, int):
            raise Refused(f"{name} is no integer")
        if not value.type.holds(checked.constant):
            raise Refused(f"`{value.type}` cannot hold {name}")
        if checked.constant in seen:
            raise Refused(f"{name} is tested twice")
        seen.add(checked.constant)


def _case_body(code: FunctionCode, draft: Draft, body: tree.Statement) -> str:
    if any(isinstance(jump, typed.Break) for jump in effects_of([code.statement_of(body)]).exits):
        raise Refused("a `break` in the chain would leave only the new `switch`")
    is_braced = code.is_statement_list(body)
    if not is_braced:
        code.require_whole([body])
    text = (draft.text(body.start + 1, body.end - 1) if is_braced else draft.text(body.start, body.end)).strip()
    return f"{text}\nbreak;".lstrip() if code.falls_through([body]) else text


def _words(code: FunctionCode, node: tree.Node) -> list[str]:
    tokens = code.part.chunk.tokens
    return [token.text for token in tokens[token_index(tokens, node.start) : token_index(tokens, node.end)]]
