"""Extract function, from statements or from an expression."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Refused, braced
from cix.ide.refactor.functions import FunctionCode, declaration_text, type_text
from cix.ide.refactor.operands import Operand, selected_operand
from cix.ide.refactor.ordering import is_shared
from cix.ide.refactor.passing import Passing
from cix.ide.refactor.phrases import converted_phrase, phrase_of
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.occurrences import Label
from cix.semantics.symbols import Local
from cix.semantics.types import VOID, ArrayType, Type
from cix.source.problems import quoted
from cix.syntax import tree


def extract_function(selection: Selection) -> Plan | None:
    path = [] if selection.is_empty else selection.path()
    if not path or selection.item is None or not selection.item.is_function:
        return None
    found = _selected_statements(selection, path)
    if found is not None:
        return _Statements(selection, found[0], found[1]).plan_it()
    operand = selected_operand(selection)
    if operand is None:
        raise Refused("the selection is neither whole statements nor an expression")
    if isinstance(operand.path[-2], tree.Evaluation) and operand.end == operand.path[-1].end:
        return _Statements(selection, operand.path[-3], [operand.path[-2]]).plan_it()
    return _from_expression(selection, operand)


def _selected_statements(selection: Selection, path: list[tree.Node]) -> tuple[tree.Node, list[tree.Statement]] | None:
    """Gives the node that holds the statements, and those."""
    body, start, end = selection.code().body, selection.start, selection.end
    for index, holder in enumerate(path):
        if index + 1 < len(path) and isinstance(path[index + 1], tree.Expression):
            continue
        inside = [each for each in body.children(holder) if start <= each.start and each.end <= end]
        statements = [each for each in inside if isinstance(each, tree.Statement)]
        is_run = len(inside) == 1 or isinstance(holder, (tree.Block, tree.Case))
        if statements and is_run and (statements[0].start, statements[-1].end) == (start, end):
            return holder, statements
    return None


class _NewFunction:
    """The function that is being made, and its call."""

    def __init__(self, selection: Selection, passing: Passing) -> None:
        self.plan: Final = Plan(selection)
        self.plan.placeholder = self.plan.fresh_name("extracted")
        # Each with its argument.
        self.parameters: Final[list[tuple[str, str]]] = []
        self._code: Final = selection.code()
        self._passing: Final = passing

    def pass_inputs(self, by_pointer: list[Local]) -> None:
        passing = self._passing
        for local in passing.inputs:
            is_pointer = local in by_pointer or isinstance(local.type, ArrayType)
            self.parameters.append(
                passing.by_pointer(self.plan.draft, local) if is_pointer else passing.by_value(local)
            )

    def call(self) -> str:
        return f"{self.plan.placeholder}({', '.join([argument for _, argument in self.parameters])})"

    def define(self, result: str, statements: str) -> Plan:
        """Writes the definition below the function that it comes from."""
        code = self._code
        parameters = ", ".join([parameter for parameter, _ in self.parameters])
        header = f"{'static ' * code.item.is_static}{result} {self.plan.placeholder}({parameters})"
        body = braced("\n".join([*self._passing.constant_declarations(), statements]))
        end = len(code.text.rstrip())
        self.plan.draft.replace(end, end, f"\n\n{header} {body}")
        return self.plan


def _from_expression(selection: Selection, operand: Operand) -> Plan:
    code, value = operand.code, operand.value
    operand.require_value()
    operand.require_variable()
    passing = Passing(code, [value], operand.start, operand.end, operand.node)
    passing.require_distinct_names(passing.inputs, [])
    function = _NewFunction(selection, passing)
    function.pass_inputs(passing.outputs)
    statement = f"return {operand.text(function.plan.draft)};"
    operand.replace(function.plan.draft, function.call())
    return function.define(type_text(value.type), statement)


class _Statements:
    """A jump out of the statements becomes a result, which tells the caller to make that jump."""

    def __init__(self, selection: Selection, holder: tree.Node, statements: list[tree.Statement]) -> None:
        code = selection.code()
        first, last = statements[0], statements[-1]
        if isinstance(holder, tree.Loop) and holder.initializer is first:
            raise Refused("this is a part of the header of a `for`")
        code.require_outside_macros(first.start, last.end)
        code.require_whole([*statements])
        checked = [code.statement_of(each) for each in statements]
        self._code: Final[FunctionCode] = code
        self._holder: Final = holder
        self._statements: Final = statements
        is_selected = (first.start, last.end) == (selection.start, selection.end)
        self._span: Final[tuple[int, int]] = selection.with_comments() if is_selected else (first.start, last.end)
        self._passing: Final = Passing(code, [*checked], first.start, last.end, checked[0])
        self._function: Final = _NewFunction(selection, self._passing)
        self._draft: Final = self._function.plan.draft
        self._falls_through: Final = code.falls_through(statements)
        definition = code.ancestors(checked[0])[-1]
        assert isinstance(definition, typed.FunctionDefinition)
        self._outer_result: Final[Type] = definition.function.signature.result
        self._declared: Final[list[Local]] = [each.local for each in _declarations(checked)]
        # The statements that go before the call.
        self._prelude: Final[list[str]] = []

    def plan_it(self) -> Plan:
        passing, exits = self._passing, self._passing.effects.exits
        self._require_one_entry()
        self._code.require_declarations_run(self._span[0], self._span[1])
        has_sequel = self._code.body.children(self._holder)[-1] is not self._statements[-1]
        kept = [each for each in self._declared if passing.outlives(each, has_sequel)]
        for local in kept:
            if local.link_name is not None or local.constant is not None:
                raise Refused(f"the constant or `static` {quoted(local.name)} is used after the selection")
        passing.require_distinct_names(passing.inputs + kept, self._declared)
        is_tail = not self._falls_through and len(exits) > 0 and all(isinstance(each, typed.Return) for each in exits)
        outputs = [each for each in passing.outputs + kept if is_shared(each) or each in kept or not is_tail]
        is_returned = len(outputs) == 1 and not exits and self._falls_through and not is_shared(outputs[0])
        if is_returned and not isinstance(outputs[0].type, ArrayType):
            return self._returning(outputs[0], outputs[0] in kept)
        self._function.pass_inputs(outputs)
        self._declare_outside(kept)
        call = self._function.call()
        if is_tail:
            is_void = self._outer_result is VOID
            return self._finish(
                type_text(self._outer_result), [f"{call};", "return;"] if is_void else [f"return {call};"]
            )
        if not exits:
            return self._finish("void", [f"{call};"] if self._falls_through else [f"{call};", "@assert(0);"])
        return self._jumping()

    def _require_one_entry(self) -> None:
        start, end = self._span
        for each in self._code.occurrences:
            label = each.referent
            target = label.definition if isinstance(label, Label) else None
            if target is not None and start <= target.start < end and not start <= each.token.start < end:
                raise Refused(f"a `goto` enters the selection at {quoted(label.name)}")

    def _returning(self, local: Local, is_declared: bool) -> Plan:
        self._function.pass_inputs([])
        type = self._code.declared_type(local)
        target = f"{type} {local.name}" if is_declared else local.name
        return self._finish(type, [f"{target} = {self._function.call()};"], f"return {local.name};")

    def _declare_outside(self, kept: list[Local]) -> None:
        """Moves declarations before the call. Their initialisers stay, as assignments through pointers."""
        code = self._code
        for local in kept:
            is_array = isinstance(local.type, ArrayType)
            declared = (
                declaration_text(local.type, local.name) if is_array else f"{code.declared_type(local)} {local.name}"
            )
            self._prelude.append(f"{declared};")
            self._function.parameters.append(self._passing.by_pointer(self._draft, local))
        moved = {local.start: local for local in kept}
        for node in self._statements:
            if isinstance(node, tree.Declaration) and any(each.name.start in moved for each in node.variables):
                if code.uses.around(node.variables[0].name.start, node.variables[0].name.end):
                    raise Refused("a macro declares a variable that is used after the selection")
                lines = [self._initialization(node, each, moved.get(each.name.start)) for each in node.variables]
                self._draft.replace(node.start, node.end, "\n".join([line for line in lines if line]))

    def _initialization(self, node: tree.Declaration, variable: tree.Variable, moved: Local | None) -> str:
        code, draft, value = self._code, self._draft, variable.initializer
        if moved is None:
            type = draft.text(node.start, node.variables[0].name.start)
            return f"{type} {draft.text(variable.name.start, variable.end).rstrip(';')};"
        if self._passing.effects.labels or (value is not None and isinstance(moved.type, ArrayType)):
            raise Refused(f"{quoted(moved.name)} may be used after the selection, and cannot be set from inside")
        if value is None:
            return ""
        is_list = isinstance(value, tree.BraceList)
        phrase = converted_phrase(code, draft, value, moved.type) if is_list else phrase_of(code, draft, value)
        return f"*{moved.name} = {phrase.text};"

    def _jumping(self) -> Plan:
        code, function, exits = self._code, self._function, self._passing.effects.exits
        has_value = any(isinstance(each, typed.Return) and each.value is not None for each in exits)
        result = function.plan.fresh_name("result") if has_value else ""
        if has_value:
            self._prelude.append(f"{declaration_text(self._outer_result, result)};")
            function.parameters.append((f"{type_text(self._outer_result)}* {result}", f"&{result}"))
        jumps = list(dict.fromkeys([_jump_text(each, result) for each in exits]))
        # The last way out needs no test.
        tested, rest = (jumps, []) if self._falls_through else (jumps[:-1], jumps[-1:])
        codes = ["true", "false"] if len(tested) == 1 else [*[str(index + 1) for index in range(len(tested))], "0"]
        for jump in exits:
            written = code.body.written_at(jump.start, jump.end)
            if written is None or code.uses.around(jump.start, jump.start + 1):
                raise Refused("a macro jumps out of the selection")
            lines = [f"return {codes[jumps.index(_jump_text(jump, result))]};" if tested else "return;"]
            holder, node = written
            if isinstance(node, tree.Return) and node.value is not None:
                lines.insert(0, f"*{result} = {phrase_of(code, self._draft, node.value).text};")
            is_listed = len(lines) == 1 or code.is_statement_list(holder) or holder is self._holder
            self._draft.replace(jump.start, jump.end, "\n".join(lines) if is_listed else braced("\n".join(lines)))
        call, ending = function.call(), f"return {codes[-1]};" if self._falls_through else ""
        if not tested:
            return self._finish("void", [f"{call};", *rest])
        if len(tested) == 1:
            type = "int" if "bool" in code.unit.declarations.by_name else "bool"
            return self._finish(type, [f"if ({call}) {braced(tested[0])}", *rest], ending)
        outcome = function.plan.fresh_name("outcome")
        tests = [f"if ({outcome} == {codes[index]}) {braced(jump)}" for index, jump in enumerate(tested)]
        return self._finish("int", [f"int {outcome} = {call};", " else ".join(tests), *rest], ending)

    def _finish(self, result: str, calling: list[str], ending: str = "") -> Plan:
        start, end = self._span
        only, lines = self._statements[0], self._prelude + calling
        is_block = len(self._statements) == 1 and isinstance(only, tree.Block) and self._span == (only.start, only.end)
        is_opened = is_block and self._code.is_statement_list(only) and not ending and not self._declares_passed_name()
        body = (self._draft.text(start + 1, end - 1) if is_opened else self._draft.text(start, end)).strip()
        is_plain = len(lines) == 1 and not is_block and not lines[0].startswith("if ")
        text = "\n".join(lines)
        self._draft.replace(
            start, end, text if is_plain or self._code.is_statement_list(self._holder) else braced(text)
        )
        return self._function.define(result, f"{body}\n{ending}".strip())

    def _declares_passed_name(self) -> bool:
        """Says whether a selected block must keep its braces, since it declares the name of a parameter."""
        inner = {local.name for local in self._passing.effects.declares}
        return any(local.name in inner for local in self._passing.inputs + self._passing.constants)


def _declarations(statements: list[typed.Statement]) -> list[typed.Declaration]:
    nodes = [
        node for each in statements for node in (each.children() if isinstance(each, typed.DeclarationList) else [each])
    ]
    return [node for node in nodes if isinstance(node, typed.Declaration)]


def _jump_text(jump: typed.Statement, result: str) -> str:
    if isinstance(jump, typed.Return):
        return f"return {result};" if result else "return;"
    if isinstance(jump, typed.Goto):
        return f"goto {jump.label};"
    return "break;" if isinstance(jump, typed.Break) else "continue;"
