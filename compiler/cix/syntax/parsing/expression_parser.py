"""Parsing expressions.

The parser has no table of types. `(x*)` can only be a type, and `(x)y` only a cast. `(x) - y` is read as a subtraction,
and keeps the way to its other reading for the checker.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.source.codes import Code
from cix.source.limits import MAX_NESTING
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
    SOFT_KEYWORDS,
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
_OPERAND_KINDS: Final = (NAME, NUMBER, STRING, CHARACTER, INTRINSIC)
_OPERAND_STARTS: Final = frozenset(["!", "~", "{", "sizeof", "true", "false"])
# After `(x)`, each of these may go on with `x`, or start what is cast to it.
_EITHER_WAY: Final = frozenset(["+", "-", "*", "&", "(", "++", "--"])
_NO_TYPES: Final[frozenset[int]] = frozenset()


class ExpressionParser(TypeParser):
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        super().__init__(tokens, index, limit)
        # The indexes of the names in parentheses that are said to be types, and of those that may be.
        self.known_types = _NO_TYPES
        self.possible_types: Final[list[int]] = []

    @abstractmethod
    def rest_of_block(self, start: int) -> tree.Block: ...

    def expression(self) -> tree.Expression:
        """expression = binary [ASSIGNMENT expression | "?" expression ":" expression]"""
        first = self.index
        left = self.binary(1)
        if self.possible_types:
            self.note_possible_casts(left, first)
        if self.token.text in ASSIGNMENTS:
            operator = self.advance()
            return tree.Assignment(left, operator, self.nested_expression())
        if self.accept("?"):
            if_true = self.nested_expression()
            self.expect(":")
            return tree.Conditional(left, if_true, self.nested_expression())
        return left

    def note_possible_casts(self, expression: tree.Expression, first: int) -> None:
        names: list[int] = []
        while self.possible_types and self.possible_types[-1] > first:
            names.append(self.possible_types.pop())
        if names and not self.in_panic:
            expression.possible_casts = tree.PossibleCasts(self.tokens, first, self.index, self.depth, names)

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
        if token.text == "(" and (self.at_parenthesized_type(self.index) or self.at_cast_to_name()):
            type = self.parenthesized_type()
            if self.token.text == "{" and not self.at_function_literal():
                return self.postfix(type, token.start)
            return tree.Cast(type, self.operand(), token.start)
        if self.accept("sizeof"):
            if starts_type(self.token):
                self.expected("`(` before a type")
            measured = self.parenthesized_type() if self.at_parenthesized_type(self.index) else self.operand()
            return tree.SizeOf(measured, token.start, self.previous_end)
        return self.postfix()

    def operand(self) -> tree.Expression:
        self.enter()
        operand = self.unary()
        self.leave()
        return operand

    def at_parenthesized_type(self, index: int) -> bool:
        if self.at(index).text != "(" or self.in_panic:
            return False
        first = self.at(index + 1)
        if first.kind != NAME:
            return starts_type(first) or first.text == "struct" or first.text == "const"
        end = self.after_type(index + 1)
        end = self.after_row_pointer(end) if self.at(end).text == "[" else end
        return (end > index + 2 and self.at(end).text == ")") or (
            first.text in SOFT_KEYWORDS and self.at_c_type(index + 1)
        )

    def at_lone_name(self, index: int) -> bool:
        return self.at(index + 2).text == ")" and self.at(index + 1).kind == NAME and self.at(index).text == "("

    def at_cast_to_name(self) -> bool:
        """Whether `(x)` stands here before what can only be its operand. Notes the name if that is in doubt."""
        if not self.at_lone_name(self.index):
            return False
        index = self.index + 3
        while self.at_lone_name(index) and index < self.index + 3 * MAX_NESTING:
            index += 3
        operand = self.at(index + 1 if self.at(index).text in ("++", "--") else index)
        is_operand = operand.indent == MID_LINE and (operand.kind in _OPERAND_KINDS or operand.text in _OPERAND_STARTS)
        if is_operand or self.index + 1 in self.known_types or self.at_parenthesized_type(index):
            return True
        if self.peek(3).text in _EITHER_WAY and self.peek(-1).text != "sizeof":
            self.possible_types.append(self.index + 1)
        return False

    def parenthesized_type(self) -> tree.TypeName:
        self.advance()
        type = self.type_name(is_named=False)
        self.expect(")")
        return type

    def postfix(self, literal_type: tree.TypeName | None = None, start: int = 0) -> tree.Expression:
        """postfix = (primary | "(" type ")" list) {"(" arguments ")" | "[" expression "]" | MEMBER | "++" | "--"}

        A struct literal's type has been parsed already.
        """
        deepest_outside = self.deepest
        self.deepest = self.depth
        operand = self.primary() if literal_type is None else tree.StructLiteral(literal_type, self.brace_list(), start)
        while self.token.kind == PUNCTUATION and self.token.text in _POSTFIXES:
            operator = self.advance()
            self.reach(self.deepest + 1)
            if operator.text == "(":
                arguments = self.arguments()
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

    def arguments(self) -> list[tree.Expression]:
        """arguments = [expression {"," expression}]"""
        values: list[tree.Expression] = []
        self.enter()
        if self.token.text != ")":
            values.append(self.expression())
            while self.accept(","):
                values.append(self.expression())
        self.leave()
        if not self.accept(")"):
            self.expected("`,` or `)`")
        return values

    def primary(self) -> tree.Expression:
        """primary = NAME | INTRINSIC | LITERAL | "(" expression ")" | function_literal"""
        token = self.token
        if token.kind == NAME or (token.kind == INTRINSIC and token.text != "@funcptr"):
            return tree.Name(self.advance())
        if token.kind in (NUMBER, STRING, CHARACTER) or token.text == "true" or token.text == "false":
            self.advance()
            if token.kind != STRING or self.token.kind != STRING:
                return tree.Literal(token)
            pieces = [token]
            while self.token.kind == STRING:
                pieces.append(self.advance())
            return tree.JoinedStrings(pieces)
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
            message = (
                "a brace list can only initialise a variable where it is declared; a struct's value is `(Type){...}`"
            )
            self.refuse(Code.SYNTAX_ERROR, token, message)
        self.expected("an expression")
        return tree.Missing(self.previous_end, self.previous_end)

    def initializer(self) -> tree.Expression:
        """initializer = expression | list"""
        return self.expression() if self.token.text != "{" or self.at_function_literal() else self.brace_list()

    def brace_list(self) -> tree.BraceList:
        """list = "{" [entry {"," entry} [","]] "}"
        entry = [designators "="] initializer"""
        start = self.advance().start
        values: list[tree.Expression] = []
        designators: dict[int, list[tree.Designator]] = {}
        self.enter()
        while self.token.text != "}":
            if self.token.text == "." or self.token.text == "[":
                designators[len(values)] = self.designators()
                self.expect("=")
            values.append(self.initializer())
            if not self.accept(","):
                break
        self.leave()
        if not self.accept("}"):
            self.expected("`,` or `}`")
        return tree.BraceList(values, designators, start, self.previous_end)

    def designators(self) -> list[tree.Designator]:
        """designators = {"." NAME | "[" expression "]"}"""
        found: list[tree.Designator] = []
        while self.token.text == "." or self.token.text == "[":
            opening = self.advance()
            name = self.name("a member's name") if opening.text == "." else None
            index = None if opening.text == "." else self.expression()
            if index is not None:
                self.expect("]")
            found.append(tree.Designator(name, index, opening.start, self.previous_end))
        return found

    def at_function_literal(self) -> bool:
        """Says whether the `{` opens a function literal.

        `{ a * b | c }` is a list: only what follows the `|` can tell.
        """
        bar = self.index + 1
        while is_in_type(self.at(bar)):
            bar = self.after_dimensions(bar + 1)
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
