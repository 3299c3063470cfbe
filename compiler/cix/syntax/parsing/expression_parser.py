"""Parsing expressions.

The parser needs no table of types. A cast to a struct is never valid, so `(x) - y` is always a subtraction,
and `(x*)` can only be a type.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.brackets import after_braces
from cix.syntax.lexing.tokens import (
    CHARACTER,
    INTRINSIC,
    MID_LINE,
    NAME,
    NUMBER,
    PUNCTUATION,
    STATEMENT_KEYWORDS,
    STRING,
    Token,
    is_in_type,
    starts_declaration,
    starts_type,
)
from cix.syntax.parsing.type_parser import TypeParser

_LOOSEST_FIRST: Final = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"]
PRECEDENCE: Final = {text: level for level, texts in enumerate(_LOOSEST_FIRST, 1) for text in texts.split()}
ASSIGNMENTS: Final = frozenset(["=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=", "&&=", "||="])
_PREFIXES: Final = frozenset(["++", "--", "+", "-", "!", "~", "*", "&"])
_POSTFIXES: Final = frozenset(["(", "[", ".", "->", "++", "--"])


class ExpressionParser(TypeParser):
    @abstractmethod
    def rest_of_block(self, start: int) -> tree.Block: ...

    def expression(self) -> tree.Expression:
        """expression = binary [ASSIGNMENT expression | "?" expression ":" expression]"""
        left = self.binary(1)
        if self.token.text in ASSIGNMENTS:
            operator = self.advance()
            return tree.Assignment(left, operator, self.nested_expression())
        if self.accept("?"):
            if_true = self.nested_expression()
            self.expect(":")
            return tree.Conditional(left, if_true, self.nested_expression())
        return left

    def nested_expression(self) -> tree.Expression:
        self.enter()
        expression = self.expression()
        self.leave()
        return expression

    def binary(self, loosest: int) -> tree.Expression:
        """binary = unary {OPERATOR unary}, grouped by precedence"""
        left = self.unary()
        level = self.precedence()
        while level >= loosest:
            operands = [left]
            operators: list[Token] = []
            while self.precedence() == level:
                operators.append(self.advance())
                operands.append(self.binary(level + 1))
                self.count_chain(len(operators))
            left = tree.Binary(operands, operators)
            level = self.precedence()
        return left

    def precedence(self) -> int:
        return PRECEDENCE.get(self.token.text, 0)

    def unary(self) -> tree.Expression:
        """unary = PREFIX unary | "(" type ")" unary | "sizeof" ("(" type ")" | unary) | postfix"""
        token = self.token
        if token.kind == NAME or token.kind == NUMBER:
            return self.postfix()
        if token.text in _PREFIXES:
            self.advance()
            return tree.Prefix(token, self.operand())
        if token.text == "(" and (self.at_parenthesized_type() or self.at_cast_to_name()):
            type = self.parenthesized_type()
            return tree.Cast(type, self.operand(), token.start)
        if self.accept("sizeof"):
            if starts_type(self.token):
                self.expected("`(` before a type")
            measured = self.parenthesized_type() if self.at_parenthesized_type() else self.operand()
            return tree.SizeOf(measured, token.start, self.previous_end)
        return self.postfix()

    def operand(self) -> tree.Expression:
        self.enter()
        operand = self.unary()
        self.leave()
        return operand

    def at_parenthesized_type(self) -> bool:
        if self.token.text != "(":
            return False
        first = self.peek(1)
        if starts_type(first) or first.text in ("struct", "const"):
            return True
        if first.text in ("unsigned", "signed") and starts_type(self.peek(2)):
            return True
        end = self.after_type(self.index + 1)
        return end > self.index + 2 and self.at(end).text == ")"

    def at_cast_to_name(self) -> bool:
        operand = self.peek(3)
        is_operand = (operand.kind == NAME or operand.kind == NUMBER) and operand.indent == MID_LINE
        return is_operand and self.peek(1).kind == NAME and self.peek(2).text == ")"

    def parenthesized_type(self) -> tree.TypeName:
        self.advance()
        type = self.type_name()
        self.expect(")")
        return type

    def postfix(self) -> tree.Expression:
        """postfix = primary {"(" arguments ")" | "[" expression "]" | ("." | "->") NAME | "++" | "--"}"""
        deepest_outside = self.deepest
        self.deepest = self.depth
        operand = self.primary()
        while self.token.kind == PUNCTUATION and self.token.text in _POSTFIXES:
            operator = self.advance()
            self.reach(self.deepest + 1)
            if operator.text == "(":
                arguments = self.expressions_until(")")
                operand = tree.Call(operand, arguments, self.previous_end)
            elif operator.text == "[":
                index = self.nested_expression()
                self.expect("]")
                operand = tree.Index(operand, index, self.previous_end)
            elif operator.text == "." or operator.text == "->":
                operand = tree.Member(operand, operator, self.name("a member's name"))
            else:
                operand = tree.Postfix(operand, operator)
        self.deepest = max(deepest_outside, self.deepest)
        return operand

    def expressions_until(self, closer: str) -> list[tree.Expression]:
        """Parses expressions between commas. A brace list may hold brace lists, and end with a comma."""
        is_list = closer == "}"
        values: list[tree.Expression] = []
        self.enter()
        if self.token.text != closer:
            values.append(self.initializer() if is_list else self.expression())
            while self.accept(",") and not (is_list and self.token.text == closer):
                values.append(self.initializer() if is_list else self.expression())
        self.leave()
        if not self.accept(closer):
            self.expected(f"`,` or `{closer}`")
        return values

    def primary(self) -> tree.Expression:
        """primary = NAME | INTRINSIC | LITERAL | "(" expression ")" | function_literal"""
        token = self.token
        if token.kind == NAME or (token.kind == INTRINSIC and token.text != "@funcptr"):
            return tree.Name(self.advance())
        if token.kind in (NUMBER, STRING, CHARACTER) or token.text == "true" or token.text == "false":
            self.advance()
            if token.kind == STRING and self.token.kind == STRING:
                self.refuse_c("Cix does not join adjacent strings; write one string, or put `,` between them")
            return tree.Literal(token)
        if self.accept("("):
            inner = self.nested_expression()
            if self.token.text == ",":
                self.refuse_c("Cix has no comma operator; write two statements")
            self.expect(")")
            return tree.Parenthesized(inner, token.start, self.previous_end)
        if token.text == "{" and self.at_function_literal():
            return self.function_literal()
        previous = self.at(self.index - 1).text
        if token.text == "{" and previous in ("=", "return", "(", ","):
            self.refuse(Code.SYNTAX_ERROR, token, "a brace list can only initialise a variable where it is declared")
        elif token.text == "." and previous in ("{", ",") and self.peek(2).text == "=":
            self.refuse_c("Cix has no designated initialisers; write the members' values in order")
        self.expected("an expression")
        return tree.Missing(self.previous_end, self.previous_end)

    def initializer(self) -> tree.Expression:
        """initializer = expression | "{" [initializer {"," initializer} [","]] "}" """
        if self.token.text != "{" or self.at_function_literal():
            return self.expression()
        start = self.advance().start
        values = self.expressions_until("}")
        return tree.BraceList(values, start, self.previous_end)

    def at_function_literal(self) -> bool:
        """Says whether the `{` opens a function literal.

        `{ a * b | c }` is a list: only what follows the `|` can tell.
        """
        bar = self.index + 1
        while is_in_type(self.at(bar)):
            bar += 1
        if self.at(bar).text != "|":
            return False
        first = self.peek(1)
        is_typed = starts_declaration(first) or (first.kind == NAME and self.peek(2).kind == NAME)
        return first.text == "|" or is_typed or self.has_statements(bar + 1)

    def has_statements(self, index: int) -> bool:
        """Whether statements, and not values, stand between this token and the closing brace."""
        if self.at(index).text in ("{", "}"):
            return True
        while self.at(index).text != "}" and index < self.limit:
            text = self.at(index).text
            if text == ";" or text in STATEMENT_KEYWORDS:
                return True
            index = after_braces(self.tokens, index) if text == "{" else index + 1
        return False

    def function_literal(self) -> tree.FunctionLiteral:
        """function_literal = "{" parameters "|" {statement} "}" """
        start = self.advance().start
        self.enter()
        parameters = self.parameters("|")
        self.require_names(parameters)
        body = self.rest_of_block(start)
        self.leave()
        return tree.FunctionLiteral(parameters, body)

    def require_names(self, parameters: list[tree.Parameter]) -> None:
        for parameter in parameters:
            if parameter.name is None:
                message = "a parameter needs both a type and a name"
                self.report(Problem(Code.SYNTAX_ERROR, parameter.start, parameter.end, message))
                self.mistakes.broken_spans.append((parameter.start, parameter.end))
                if parameter.type.name is not None:
                    self.mistakes.doubt([parameter.type.name])
