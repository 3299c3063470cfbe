"""Sends each kind of node to its topic."""

from __future__ import annotations

from typing import Final, assert_never

from cix.semantics import typed
from cix.semantics.assignments import check_assignment, check_increment
from cix.semantics.calls import check_call
from cix.semantics.context import Context
from cix.semantics.conversions import check_cast
from cix.semantics.functions import check_function_literal
from cix.semantics.initializers import check_struct_literal
from cix.semantics.literals import check_literal
from cix.semantics.lvalues import (
    address_of,
    check_address,
    check_dereference,
    check_index,
    check_member,
    check_name,
    check_size_of,
    names_only_a_type,
)
from cix.semantics.operators import check_binary, check_conditional, check_unary
from cix.semantics.statements import (
    check_block,
    check_declaration,
    check_for_effect,
    check_if,
    check_jump,
    check_label,
    check_loop,
    check_return,
    check_switch,
)
from cix.semantics.types import VOID, ArrayType, NumberType, StructType, Type
from cix.source.interrupts import allow_interrupts
from cix.syntax import tree
from cix.syntax.parsing.body_parser import read_with_casts

# A pause is allowed after every 4,096 characters.
_PAUSE_BITS: Final = 12


class Checker(Context):
    def expression(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        result = self.lvalue(node, expected)
        type = result.type
        if isinstance(type, NumberType):
            return result
        if type is not VOID and not isinstance(result, typed.FunctionName):
            self.has_pointers = True
        if isinstance(type, ArrayType):
            return address_of(result, result.start, result.end)
        if isinstance(type, StructType):
            self.layout(type)  # Lowering needs the size of every struct value.
        return result

    def lvalue(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        if node.possible_casts is not None:
            node = self._reading(node, node.possible_casts)
        node = node.variant()
        if isinstance(node, tree.Name):
            return check_name(self, node.token)
        if isinstance(node, tree.Literal):
            return check_literal(self, node)
        if isinstance(node, tree.Binary):
            return check_binary(self, node)
        if isinstance(node, tree.Member):
            return check_member(self, node)
        if isinstance(node, tree.Assignment):
            return check_assignment(self, node)
        if isinstance(node, tree.Call):
            return check_call(self, node)
        if isinstance(node, tree.Index):
            return check_index(self, node)
        if isinstance(node, tree.Parenthesized):
            return self.lvalue(node.inner, expected)
        if isinstance(node, tree.Prefix):
            return self._prefix(node)
        if isinstance(node, tree.Postfix):
            return check_increment(self, node, node.operator, node.operand)
        if isinstance(node, tree.Cast):
            return check_cast(self, node)
        if isinstance(node, tree.Conditional):
            return check_conditional(self, node, expected)
        if isinstance(node, tree.SizeOf):
            return check_size_of(self, node)
        if isinstance(node, tree.FunctionLiteral):
            return check_function_literal(self, node, expected)
        if isinstance(node, tree.StructLiteral):
            return check_struct_literal(self, node)
        if isinstance(node, (tree.Missing, tree.BraceList)):
            return typed.Invalid([], node.start, node.end)
        assert_never(node)

    def _reading(self, node: tree.Expression, possible: tree.PossibleCasts) -> tree.Expression:
        """Picks the reading of `(x) - y` that fits what `x` names here."""
        types = [index for index in possible.names if names_only_a_type(self, possible.tokens[index].text)]
        if not types:
            return node
        reading, mistakes = read_with_casts(possible, types)
        for problem in mistakes.problems:
            self.report(problem.code, problem.start, problem.end, problem.message)
        if mistakes.problems:
            return tree.Missing(node.start, node.end)
        self.reread(node, reading)
        return reading

    def _prefix(self, node: tree.Prefix) -> typed.Expression:
        operator = node.operator.text
        if operator == "*":
            return check_dereference(self, node)
        if operator == "&":
            return check_address(self, node)
        if operator == "++" or operator == "--":
            return check_increment(self, node, node.operator, node.operand)
        return check_unary(self, node)

    def statement(self, node: tree.Statement) -> typed.Statement:
        if node.start >> _PAUSE_BITS != self.statement_start >> _PAUSE_BITS:
            allow_interrupts()
        self.statement_start = node.start
        node = node.variant()
        if isinstance(node, tree.Evaluation):
            return typed.Evaluation(check_for_effect(self, node.expression), node.start, node.end)
        if isinstance(node, tree.Declaration):
            return check_declaration(self, node)
        if isinstance(node, tree.Block):
            return check_block(self, node)
        if isinstance(node, tree.If):
            return check_if(self, node)
        if isinstance(node, tree.Return):
            return check_return(self, node)
        if isinstance(node, tree.Loop):
            return check_loop(self, node)
        if isinstance(node, tree.Jump):
            return check_jump(self, node)
        if isinstance(node, tree.Switch):
            return check_switch(self, node)
        if isinstance(node, tree.Label):
            return check_label(self, node)
        if isinstance(node, tree.Empty):
            return typed.Block([], node.start, node.end)
        assert_never(node)
