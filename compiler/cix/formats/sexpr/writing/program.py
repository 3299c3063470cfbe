"""Writes items and statements, a statement to a line."""

from __future__ import annotations

from typing import Final, assert_never

from cix.formats.sexpr.forms import Form, form_text, quote
from cix.formats.sexpr.vocabulary import POINTER, bits_of, scalar_name
from cix.formats.sexpr.writing.expressions import Expressions, symbol
from cix.formats.sexpr.writing.names import Names
from cix.formats.sexpr.writing.values import Value, literal, moved, pinned
from cix.ir.instructions import Origin
from cix.semantics import typed
from cix.semantics.platform import IRONARC
from cix.semantics.statics import StaticValue, static_values
from cix.semantics.symbols import Function
from cix.semantics.types import ArrayType, ScalarType
from cix.source.steps import Steps


class Writer:
    """Writes a program as S-expressions.

    `lines` has a character for each byte of the file, and `origins` the source of each line.
    """

    def __init__(self, names: Names) -> None:
        self.lines: Final[list[str]] = []
        self.origins: Final[list[Origin | None]] = []
        self._names: Final = names
        self._expressions: Final = Expressions(names)

    def write(self, items: list[typed.Definitions]) -> Steps[None]:
        for item in items:
            self._expressions.owner = item.link_name
            for variable in item.globals:
                self._global(variable)
            for function in item.functions:
                self._function(function)
            yield
        preamble = self._preamble()
        self.lines[:0] = preamble
        self.origins[:0] = [None for _ in preamble]
        del self.lines[:1], self.origins[:1]  # Every section starts with a blank line.

    def _preamble(self) -> list[str]:
        lines: list[str] = []
        if self._names.literals:
            lines += ["", "; String literals", "(L"]
            for content, name in self._names.literals.items():
                lines.append(f"  (s {name[2:]} {quote(len(content).to_bytes(4, 'little') + content)})")
            lines.append(")")
        if self._names.hardware:
            lines += ["", "; Hardware calls"]
            for name, function in self._names.hardware.items():
                signature = form_text(self._names.signature(function.signature))
                lines.append(f'(hardware {name} "{function.hardware_call}" {signature})')
        return lines

    def _line(self, depth: int, text: str, node: typed.Node | None) -> None:
        self.lines.append("  " * depth + text)
        self.origins.append(None if node is None else Origin(self._expressions.owner, node.start, node.end))

    def _close(self, count: int = 1) -> None:
        self.lines[-1] += ")" * count

    # Items.

    def _global(self, node: typed.GlobalDefinition) -> None:
        variable = node.variable
        parts = [symbol(self._names.variable(variable)).form, Form(self._names.type(variable.type))]
        if node.initializer is not None:
            parts.append(self._static_initializer(node.initializer))
        self._line(0, "", None)
        self._line(0, f"; Global variable: {variable.name}", node)
        self._line(0, form_text(Form("g", parts)), node)

    def _static_initializer(self, node: typed.Expression) -> Form:
        if isinstance(node, typed.StringCopy):
            return self._expressions.value(node).form
        parts = static_values(node)
        if isinstance(node.type, ScalarType):
            return self._static_value(parts[0]).form
        element = node.type.innermost if isinstance(node.type, ArrayType) else None
        if isinstance(element, ScalarType) and _is_gapless(parts, IRONARC.size_of(element)):
            return Form("list", [self._static_value(part).form for part in parts])
        placed = [
            [Form(str(part.offset)), Form(scalar_name(part.type)), self._static_value(part).form] for part in parts
        ]
        return Form("list", [Form("at", operands) for operands in placed])

    def _static_value(self, part: StaticValue) -> Value:
        base, names = part.base, self._names
        if base is None:
            return literal(part.number)
        if isinstance(base, Function):
            return symbol(names.function(base))
        return moved(symbol(names.linked(base) if isinstance(base, str) else names.string(base)), literal(part.number))

    def _function(self, node: typed.FunctionDefinition) -> None:
        names = self._names
        parameters = [(names.variable(each)[1:], names.type(each.type)) for each in node.parameters][::-1]
        listed = " ".join([f"{name}:{type.removeprefix(':')}" for name, type in parameters])
        name = names.function(node.function).removeprefix("_")
        self._line(0, "", None)
        self._line(0, f"; Function: {node.function.name}", node)
        self._line(0, f"(f {name} ({listed}) {names.type(node.function.signature.result)}", node)
        if parameters:
            self._line(1, " ".join([f"(d {name} {type})" for name, type in parameters]), node)
        self._block(node.body.statements, 1, node.body)
        self._close()
        names.leave_function()

    # Statements.

    def _block(self, statements: list[typed.Statement], depth: int, node: typed.Node) -> None:
        self._line(depth, "(B", node)
        for statement in statements:
            self._among_others(statement, depth + 1)
        self._close()

    def _among_others(self, node: typed.Statement, depth: int) -> None:
        """Writes a statement of a block, where it may become any number of statements."""
        if isinstance(node, typed.Declaration):
            self._declaration(node, depth)
        elif isinstance(node, typed.DeclarationList):
            for each in node.declarations:
                self._declaration(each, depth)
        elif not isinstance(node, typed.Block) or node.statements:
            self._statement(node, depth)

    def _declaration(self, node: typed.Declaration, depth: int) -> None:
        if node.local.link_name is not None:
            return
        name = self._names.variable(node.local)
        self._line(depth, f"(d {name} {self._names.type(node.local.type)})", node)
        if node.initializer is not None:
            self._initialize(symbol(name), 0, node.initializer, depth)

    def _initialize(self, variable: Value, offset: int, node: typed.Expression, depth: int) -> None:
        if isinstance(node, typed.BraceList):
            for value, distance in zip(node.values, node.offsets, strict=True):
                self._initialize(variable, offset + distance, value, depth)
            return
        store = self._expressions.store(moved(variable, literal(offset)), node, POINTER)
        self._line(depth, f"(E {form_text(store.form)})", node)

    def _statement(self, node: typed.Statement, depth: int) -> None:
        node = node.variant()
        if isinstance(node, typed.Block):
            self._block(node.statements, depth, node)
        elif isinstance(node, (typed.Declaration, typed.DeclarationList)):
            self._block([node], depth, node)
        elif isinstance(node, typed.If):
            self._if(node, depth)
        elif isinstance(node, typed.While):
            self._line(depth, f"(W {self._condition(node.condition)}", node.condition)
            self._statement(node.body, depth + 1)
            self._close()
        elif isinstance(node, typed.DoWhile):
            self._line(depth, "(D", node)
            self._statement(node.body, depth + 1)
            self._line(depth + 1, f"{self._condition(node.condition)})", node.condition)
        elif isinstance(node, typed.For):
            self._for(node, depth)
        elif isinstance(node, typed.Switch):
            self._switch(node, depth)
        elif isinstance(node, typed.Evaluation):
            self._line(depth, f"(E {self._value(node.expression)})", node)
        elif isinstance(node, typed.Return):
            self._line(depth, "(R)" if node.value is None else f"(R {self._value(node.value)})", node)
        elif isinstance(node, typed.Goto):
            self._line(depth, f"(G {node.label})", node)
        elif isinstance(node, typed.Label):
            self._line(depth, f"(L {node.name})", node)
        elif isinstance(node, typed.Break):
            self._line(depth, "(K)", node)
        elif isinstance(node, typed.Continue):
            self._line(depth, "(N)", node)
        else:
            assert_never(node)

    def _if(self, node: typed.If, depth: int) -> None:
        for condition, body in zip(node.conditions, node.bodies, strict=True):
            self._line(depth, f"(I {self._condition(condition)}", condition)
            self._statement(body, depth + 1)
        if node.otherwise is not None:
            self._statement(node.otherwise, depth + 1)
        self._close(len(node.conditions))

    def _for(self, node: typed.For, depth: int) -> None:
        initializer = node.initializer
        if initializer is not None and not isinstance(initializer, typed.Evaluation):
            loop = typed.For(None, node.condition, node.iterator, node.body, node.start, node.end)
            self._block([initializer, loop], depth, node)
            return
        first = self._value(None if initializer is None else initializer.expression)
        self._line(depth, f"(F {first} {self._condition(node.condition)} {self._value(node.iterator)}", node)
        self._statement(node.body, depth + 1)
        self._close()

    def _switch(self, node: typed.Switch, depth: int) -> None:
        subject = node.subject
        self._line(depth, f"(S {form_text(pinned(self._expressions.value(subject), subject.type).form)} (B", subject)
        for case in node.cases:
            heads = [f"(C {self._value(label)}" for label in case.labels] + (["(O"] if case.is_default else [])
            for head in heads[:-1]:
                self._line(depth + 1, f"{head} (;))", case)
            self._line(depth + 1, heads[-1], case)
            self._block(case.body, depth + 2, case)
            self._close()
        self._close(2)

    def _value(self, node: typed.Expression | None) -> str:
        return "()" if node is None else form_text(self._expressions.value(node).form)

    def _condition(self, node: typed.Expression | None) -> str:
        return "()" if node is None else form_text(self._expressions.condition(node).form)


def _is_gapless(parts: list[StaticValue], size: int) -> bool:
    """Whether the values are the first elements of an array, each of that size."""
    return all(part.offset == index * size and bits_of(part.type) == size * 8 for index, part in enumerate(parts))
