"""Inline call: the callee's statements go before the caller's, and its result takes the place of the call."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Refused, braced
from cix.ide.refactor.functions import IN_MACRO, FunctionCode, declaration_text
from cix.ide.refactor.inline_variable import holds_literal, uses_of
from cix.ide.refactor.operands import Operand, constness_matters, constness_matters_to_any, is_measured, is_place
from cix.ide.refactor.ordering import dependence, must_run
from cix.ide.refactor.phrases import PREFIX, PRIMARY, Phrase, converted_phrase, phrase_of
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.occurrences import DECLARES, Label
from cix.semantics.symbols import Local, Symbol
from cix.semantics.types import VOID
from cix.source.problems import quoted
from cix.syntax import tree
from cix.syntax.lexing.tokens import NAME
from cix.workspace.repairs import with_spacing

# Each nests the rest of the function one level deeper.
_MOST_GUARDS: Final = 8


def inline_call(selection: Selection) -> Plan | None:
    path = selection.path()
    if len(path) > 1 and isinstance(path[-2], tree.Call) and path[-2].callee is path[-1]:
        path = path[:-1]
    elif selection.is_empty and selection.is_automatic:
        return None
    if not path or not isinstance(path[-1], tree.Call):
        return None
    code, call = selection.code(), path[-1]
    checked = code.body.typed_of(call)
    if not isinstance(checked, typed.Call) or not isinstance(checked.callee, typed.FunctionName):
        return None
    if code.uses.around(call.start, call.start + 1) or code.body.reading(call) is not call:
        raise Refused(IN_MACRO)
    if is_measured(code, checked):
        raise Refused("`sizeof` does not evaluate this")
    callee = _callee(code, checked.callee.function.name)
    return _Inliner(Plan(selection), Operand(code, path, call.end), call, checked, callee).plan_it()


def _callee(caller: FunctionCode, name: str) -> FunctionCode:
    """Finds a function, and refuses unless its text would mean the same in the caller."""
    declarations, macros = caller.unit.declarations, caller.unit.sources.macros
    item = declarations.value(name, caller.item.path)
    if item is None or not item.is_function:
        raise Refused(f"{quoted(name)} has no body")
    if item is caller.item or name == "main":
        raise Refused(f"this call of {quoted(name)} is recursive")
    if item.part.chunk.directives or (item.is_standard and item.part.stretch.conditional is not None):
        raise Refused(f"the text of {quoted(name)} depends on directives")
    callee = FunctionCode(caller.unit, item)
    definitions = callee.body.checked.definitions
    if not callee.body.checked.is_sound:
        raise Refused(f"{quoted(name)} has errors")
    if definitions.globals or len(definitions.functions) > 1:
        raise Refused(f"{quoted(name)} has a `static` local or a function literal, which cannot be copied")
    callee.require_declarations_run(item.syntax.start, item.syntax.end)
    for each in callee.names_in(callee.body.syntax.start, callee.body.syntax.end):
        word = each.token.text
        is_global = isinstance(each.referent, Symbol) and not isinstance(each.referent, Local)
        if is_global and declarations.value(word, item.path) is not declarations.value(word, caller.item.path):
            raise Refused(f"{quoted(name)} uses a {quoted(word)} that cannot be named here")
    words = [token.text for token in callee.part.chunk.tokens if token.kind == NAME]
    for word in words + sorted(callee.part.expansion.inner_names):
        if macros.lookup(word, callee.part.stretch.time) is not macros.lookup(word, caller.part.stretch.time):
            raise Refused(f"the macro {quoted(word)} is not the same here as in {quoted(name)}")
    return callee


class _Inliner:
    def __init__(
        self, plan: Plan, operand: Operand, call: tree.Call, checked: typed.Call, callee: FunctionCode
    ) -> None:
        block = callee.body.syntax
        assert isinstance(block, tree.Block)
        self._plan: Final = plan
        self._operand: Final = operand
        self._call: Final = call
        self._checked: Final = checked
        self._caller: Final = operand.code
        self._callee: Final = callee
        self._block: Final = block
        self._definition: Final = callee.body.checked.definitions.functions[0]
        self._effects: Final = effects_of([self._definition.body])
        # The copy of the callee, and the statements that go before it.
        self._copy: Final = callee.draft()
        self._prelude: Final[list[str]] = []
        self._names: Final[dict[str, str]] = {}
        self._substituted: Final[dict[int, Phrase]] = {}
        self._result = ""
        self._end_label = ""

    def plan_it(self) -> Plan:
        plan, operand, callee = self._plan, self._operand, self._callee
        plan.sources.append(callee.item.name_location())
        if len(self._definition.parameters) != len(self._call.arguments):
            raise Refused("a parameter has no name")
        self._uncover_globals()
        self._pass_arguments()
        self._rename_locals()
        holder = operand.path[-2]
        is_statement = isinstance(holder, tree.Evaluation) and operand.path[operand.statement_index()] is holder
        if is_statement or self._is_tail_call():
            if is_statement:
                self._rewrite_returns()
            self._replace_statement(holder)
        elif self._checked.type is VOID:
            raise Refused("this call has no value, and is no statement of its own")
        else:
            self._replace_value()
        return plan

    def _is_tail_call(self) -> bool:
        """Says whether the callee's `return`s can stay as they are."""
        parent = self._caller.body.parent_of(self._checked)
        return isinstance(parent, typed.Return) and isinstance(self._operand.path[-2], tree.Return)

    def _uncover_globals(self) -> None:
        """Renames the caller's locals that hide something which the callee names."""
        names = self._callee.names_in(self._callee.item.syntax.start, self._block.end)
        words = {each.token.text for each in names[1:] if not isinstance(each.referent, (Local, Label))}
        self._plan.rename_locals([each for each in self._caller.locals_at(self._call.start) if each.name in words])

    def _pass_arguments(self) -> None:
        """Writes each argument where its parameter is used or, if that would change anything, into a new local."""
        caller, callee, draft = self._caller, self._callee, self._plan.draft
        for index, parameter in enumerate(self._definition.parameters):
            argument = self._call.arguments[index]
            if self._may_substitute(index, parameter):
                phrase = converted_phrase(caller, draft, argument, parameter.type)
                for token in callee.mentions(parameter)[1:]:
                    self._copy.replace(token.start, token.end, phrase.in_place_of(callee, token.start, token.end))
                    self._substituted[token.start] = phrase
            else:
                declared = f"{callee.declared_type(parameter)} {self._rename(parameter)}"
                self._prelude.append(f"{declared} = {phrase_of(caller, draft, argument).text};")

    def _may_substitute(self, index: int, parameter: Local) -> bool:
        callee, value = self._callee, self._checked.arguments[index]
        uses, effects = uses_of(parameter, self._definition), effects_of([value])
        if must_run(effects) or holds_literal(value) or (len(uses) > 1 and not _is_simple(value)):
            return False
        if not all(callee.is_editable(token) for token in callee.mentions(parameter)[1:]):
            return False
        if any(is_place(callee, use) or is_measured(callee, use) for use in uses):
            return False
        if value.constant is not None and constness_matters_to_any(callee, uses, False):
            return False
        later = effects_of([*self._checked.arguments[index + 1 :]])
        return dependence(effects, later) is None and dependence(effects, self._effects) is None

    def _rename_locals(self) -> None:
        for each in self._callee.occurrences:
            declared = each.referent
            is_parameter = isinstance(declared, Local) and declared.is_parameter
            if each.role == DECLARES and isinstance(declared, (Local, Label)) and not is_parameter:
                self._rename(declared)

    def _rename(self, declared: Local | Label) -> str:
        """Gives one of the callee's names another in the copy, if the caller has a use for it."""
        callee, plan, name = self._callee, self._plan, declared.name
        if not plan.is_taken(name):
            return name
        is_inner = isinstance(declared, Local) and declared.depth > 1
        is_passed = any(each.token.text == name for each in self._caller.names_in(self._call.start, self._call.end))
        if is_inner and not is_passed and not all(callee.is_editable(token) for token in callee.mentions(declared)):
            return name  # A macro's own variable, which could capture nothing but an argument.
        if name not in self._names:
            self._names[name] = plan.fresh_name(name, callee)
        callee.rename(self._copy, declared, self._names[name])
        return self._names[name]

    def _replace_statement(self, statement: tree.Node) -> None:
        caller, draft, text = self._caller, self._plan.draft, self._statements(self._block.end - 1)
        caller.require_whole([statement])
        if not caller.is_statement_list(self._operand.path[-3]):
            draft.replace(statement.start, statement.end, braced(text))
        else:
            start, end = (
                (statement.start, statement.end) if text else with_spacing(caller.part, statement.start, statement.end)
            )
            draft.replace(start, end, text)

    def _replace_value(self) -> None:
        caller, callee, call, statements = self._caller, self._callee, self._call, self._block.statements
        last = statements[-1] if statements else None
        if isinstance(last, tree.Return) and last.value is not None and self._may_stand_for_call(last):
            phrase = self._result_phrase(last.value)
            before = self._statements(last.start) if self._prelude or len(statements) > 1 else ""
        else:
            self._result = self._plan.fresh_name("result", callee)
            self._prelude.append(f"{declaration_text(self._checked.type, self._result)};")
            self._rewrite_returns()
            phrase, before = Phrase(self._result, PRIMARY), self._statements(self._block.end - 1)
        if is_place(caller, self._checked):
            raise Refused("the result is used as a place in memory")
        self._plan.draft.replace(call.start, call.end, phrase.in_place_of(caller, call.start, call.end))
        if before:
            self._operand.require_hoistable()
            self._operand.put_before_statement(self._plan.draft, before)

    def _may_stand_for_call(self, last: tree.Return) -> bool:
        """Says whether the last statement is the only `return`, with a value that means in the caller what it did."""
        checked = self._callee.statement_of(last)
        if self._effects.exits != [checked] or self._callee.uses.around(last.start, last.start + 1):
            return False
        # Arguments may make a constant of it.
        return not constness_matters(self._caller, self._checked)

    def _result_phrase(self, value: tree.Expression) -> Phrase:
        phrase = self._substituted.get(value.start) if isinstance(value, tree.Name) else None
        type = self._checked.type
        if phrase is None:
            return converted_phrase(self._callee, self._copy, value, type)
        return phrase if self._callee.value_of(value).type == type else phrase.cast_to(type)

    def _statements(self, end: int) -> str:
        """Gives the copy's statements up to an offset."""
        body = self._copy.text(self._block.start + 1, end).strip()
        label = f"{self._end_label}:" if self._end_label else ""
        return "\n".join([each for each in [*self._prelude, body, label] if each])

    def _rewrite_returns(self) -> None:
        self._leave_list(self._block.statements, True)

    def _leave_list(self, statements: list[tree.Statement], is_last: bool) -> None:
        """Rewrites the `return`s in some statements. What follows a guard becomes its `else`, which saves a `goto`."""
        for index, statement in enumerate(statements):
            has_rest = index + 1 < len(statements)
            if is_last and has_rest and self._is_guard(statement):
                rest = statements[index + 1 :]
                self._leave(statement, True, True)
                self._leave_list(rest, True)
                after = self._copy.text(statement.end, rest[-1].end).strip()
                if after:
                    guard = self._copy.text(statement.start, statement.end)
                    self._copy.replace(statement.start, rest[-1].end, f"{guard} else {braced(after)}")
                return
            self._leave(statement, is_last and not has_rest, True)

    def _is_guard(self, statement: tree.Statement) -> bool:
        callee = self._callee
        if not isinstance(statement, tree.If) or statement.otherwise is not None or self._effects.labels:
            return False
        if callee.uses.around(statement.start, statement.start + 1) or len(self._effects.exits) > _MOST_GUARDS:
            return False
        ends = [
            each.statements[-1] if isinstance(each, tree.Block) and each.statements else each
            for each in statement.bodies
        ]
        return all(isinstance(each, tree.Return) for each in ends)

    def _leave(self, node: tree.Node, is_last: bool, is_listed: bool) -> None:
        if isinstance(node, tree.Return):
            self._rewrite_return(node, is_last, is_listed)
        elif isinstance(node, tree.Block) and self._callee.is_statement_list(node):
            self._leave_list(node.statements, is_last)
        elif not isinstance(node, tree.Expression):
            for child in self._callee.body.children(node):
                self._leave(child, is_last and isinstance(node, tree.If), isinstance(node, tree.Case))

    def _rewrite_return(self, node: tree.Return, is_last: bool, is_listed: bool) -> None:
        callee = self._callee
        if callee.uses.around(node.start, node.start + 1):
            raise Refused("a macro returns from the function")
        statements: list[str] = []
        if node.value is not None:
            phrase, value = phrase_of(callee, self._copy, node.value), callee.value_of(node.value)
            if self._result:
                statements.append(f"{self._result} = {phrase.text};")
            elif isinstance(value, (typed.Call, typed.Assignment, typed.CompoundAssignment, typed.Increment)):
                statements.append(f"{phrase.text};")
            elif must_run(effects_of([value])):
                statements.append(f"(void){phrase.at_least(PREFIX)};")
        if not is_last:
            self._end_label = self._end_label or self._plan.fresh_name("done", callee)
            statements.append(f"goto {self._end_label};")
        text = "\n".join(statements)
        self._copy.replace(node.start, node.end, text if is_listed or len(statements) == 1 else braced(text))


def _is_simple(value: typed.Expression) -> bool:
    """Says whether an argument is short enough to be written many times."""
    while isinstance(value, (typed.Conversion, typed.AddressOf, typed.MemberAccess, typed.Dereference)):
        inner = value.children()[0]
        assert isinstance(inner, typed.Expression)
        value = inner
    return isinstance(value, (typed.VariableName, typed.FunctionName)) or value.constant is not None
