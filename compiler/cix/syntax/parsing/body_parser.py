"""The second pass: parsing the statements of one function's body."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.interrupts import allow_interrupts
from cix.syntax import tree
from cix.syntax.lexing.brackets import after_braces
from cix.syntax.lexing.tokens import END, KEYWORD, MID_LINE, NAME, STATEMENT_KEYWORDS, Token
from cix.syntax.parsing import c_forms
from cix.syntax.parsing.cursor import Mistakes
from cix.syntax.parsing.declaration_parser import DeclarationParser

# A pause is allowed after every 4,096 tokens.
_PAUSE_BITS: Final = 12


def parse_body(tokens: list[Token], function: tree.Function) -> tuple[tree.Block, Mistakes]:
    parser = BodyParser(tokens, function.body, after_braces(tokens, function.body))
    body = parser.block()
    if parser.has_given_up:
        parser.mistakes.broken_spans.append((function.start, function.end))
    return body, parser.mistakes


def read_with_casts(possible: tree.PossibleCasts, types: list[int]) -> tuple[tree.Expression, Mistakes]:
    """Parses an expression again, with the names at those indexes as the types of casts."""
    parser = BodyParser(possible.tokens, possible.first, possible.limit)
    parser.depth, parser.known_types = possible.depth, frozenset(types)
    return parser.binary(1), parser.mistakes


class BodyParser(DeclarationParser):
    def block(self) -> tree.Block:
        """block = "{" {statement} "}" """
        return self.rest_of_block(self.advance().start)

    def rest_of_block(self, start: int) -> tree.Block:
        statements: list[tree.Statement] = []
        while self.token.text != "}" and self.token.kind != END:
            statements.append(self.statement())
        self.accept("}")
        return tree.Block(statements, start, self.previous_end)

    def statement(self) -> tree.Statement:
        first = self.index
        statement = self.any_statement()
        if first >> _PAUSE_BITS != self.index >> _PAUSE_BITS:
            allow_interrupts()
        if self.in_panic:
            self.blame_spelling(first)
            self.skip_statement(first)
        return statement

    def any_statement(self) -> tree.Statement:
        token = self.token
        if token.kind == KEYWORD and token.text in STATEMENT_KEYWORDS:
            return self.keyword_statement()
        if token.text == "{":
            self.enter()
            block = self.block()
            self.leave()
            return block
        if self.accept(";"):
            return tree.Empty(token.start, token.end)
        if token.kind == NAME and self.peek(1).text == ":":
            self.advance()
            return tree.Label(token, self.advance().end)
        return self.simple_statement()

    def keyword_statement(self) -> tree.Statement:
        keyword = self.advance()
        text = keyword.text
        if text == "if":
            return self.if_statement(keyword.start)
        if text == "return":
            return self.return_statement(keyword.start)
        if text == "for":
            return self.for_statement(keyword.start)
        if text == "while":
            return self.while_statement(keyword.start)
        if text == "do":
            return self.do_statement(keyword.start)
        if text == "switch":
            return self.switch_statement(keyword.start)
        if text == "else":
            self.refuse(Code.SYNTAX_ERROR, keyword, "this `else` follows no `if`")
        elif text == "case" or text == "default":
            self.refuse(Code.SYNTAX_ERROR, keyword, f"`{text}` must stand directly inside a `switch`")
        label = self.name("a label's name") if text == "goto" else None
        self.semicolon()
        return tree.Jump(keyword, label, self.previous_end)

    def simple_statement(self) -> tree.Statement:
        """simple_statement = modifiers type variables ";" | expression ";" """
        if not self.at_declaration():
            return self.evaluation()
        start = self.token.start
        product = self.product()
        modifiers = self.modifiers(tree.CONST | tree.STATIC, "a local variable")
        variables = self.variables(modifiers, self.inner_type(modifiers), start)
        self.semicolon()
        return tree.Declaration(variables, product, start, self.previous_end)

    def product(self) -> tree.Evaluation | None:
        """Parses `x * y;` or `x * y[i];` as a multiplication, if one stands here. The cursor stays where it is."""
        name = self.after_type(self.index)
        if name < 0:
            return None
        name = self.after_row_pointer(name)
        end = self.after_dimensions(name + 1)
        if self.at(name - 1).text != "*" or self.at(name).kind != NAME or self.at(end).text != ";":
            return None
        reader = BodyParser(self.tokens, self.index, end + 1)
        reader.depth = self.depth
        product = reader.evaluation()
        return None if reader.in_panic else product

    def evaluation(self) -> tree.Evaluation:
        first = self.index
        expression = self.expression()
        if self.token.text == ",":
            self.fail(c_forms.explain_comma(self, first))
        self.semicolon()
        return tree.Evaluation(expression, max(expression.end, self.previous_end))

    def body(self) -> tree.Statement:
        """The statement that an `if` or a loop governs. Its braces add no level of their own."""
        self.enter()
        if self.token.text == "}" or self.token.kind == END:
            self.expected("a statement")
        if self.in_panic:
            body: tree.Statement = tree.Empty(self.previous_end, self.previous_end)
        else:
            body = self.block() if self.token.text == "{" else self.labelled_statement()
        self.leave()
        return body

    def labelled_statement(self) -> tree.Statement:
        statements = [self.statement()]
        while isinstance(statements[-1], tree.Label) and self.token.text != "}":
            statements.append(self.statement())
        return statements[0] if len(statements) == 1 else tree.Block(statements, statements[0].start, self.previous_end)

    def condition(self) -> tree.Expression:
        """condition = "(" expression ")" """
        first = self.index - 1
        self.expect("(")
        condition = self.expression()
        if self.token.text == ",":
            self.refuse_c("Cix has no comma operator; make the first part a statement, or join tests with `&&`")
        self.expect(")")
        self.skip_header(first)
        return condition

    def skip_header(self, first: int) -> None:
        """After a mistake in the header of the statement at token `first`, goes on at its block, if it has one."""
        if not self.in_panic or self.has_given_up or self.open_braces(first):
            return
        margin = self.margin(first)
        is_for = self.tokens[first].text == "for"
        for index in range(self.index, self.limit):
            token = self.tokens[index]
            if token.text == "{":
                self.recover(first, index)
                return
            if token.text == "}" or MID_LINE < token.indent <= margin or (token.text == ";" and not is_for):
                return
            if token.text == ";":
                self.move_to(index)  # These do not end the statement.

    def if_statement(self, start: int) -> tree.If:
        """if = "if" condition body {"else" "if" condition body} ["else" body]"""
        conditions = [self.condition()]
        bodies = [self.body()]
        otherwise = None
        while otherwise is None and self.accept("else"):
            if self.accept("if"):
                self.count_chain(len(conditions))
                conditions.append(self.condition())
                bodies.append(self.body())
            else:
                otherwise = self.body()
        return tree.If(conditions, bodies, otherwise, start, self.previous_end)

    def while_statement(self, start: int) -> tree.Loop:
        """while = "while" condition body"""
        condition = self.condition()
        body = self.body()
        return tree.Loop("while", None, condition, None, body, start, self.previous_end)

    def do_statement(self, start: int) -> tree.Loop:
        """do = "do" body "while" condition ";" """
        body = self.body()
        self.expect("while")
        condition = self.condition()
        self.semicolon()
        return tree.Loop("do", None, condition, None, body, start, self.previous_end)

    def for_statement(self, start: int) -> tree.Loop:
        """for = "for" "(" (simple_statement | ";") [expression] ";" [expression [";"]] ")" body"""
        first = self.index - 1
        self.expect("(")
        initializer = None if self.accept(";") else self.simple_statement()
        condition = None if self.token.text == ";" else self.expression()
        self.expect(";")
        iterator = None if self.token.text in (")", ";") else self.expression()
        if self.token.text == ",":
            self.refuse_c("Cix has no comma operator; move one step into the body")
        self.accept(";")
        self.expect(")")
        self.skip_header(first)
        body = self.body()
        return tree.Loop("for", initializer, condition, iterator, body, start, self.previous_end)

    def switch_statement(self, start: int) -> tree.Switch:
        """switch = "switch" condition "{" {case} "}" """
        subject = self.condition()
        self.expect("{")
        self.enter()
        cases: list[tree.Case] = []
        while self.token.text != "}" and self.token.kind != END:
            cases.append(self.case())
        self.leave()
        self.accept("}")
        return tree.Switch(subject, cases, start, self.previous_end)

    def case(self) -> tree.Case:
        """case = case_label {case_label} {statement}"""
        start = self.token.start
        labels: list[tree.CaseLabel] = []
        while self.at_case_label():
            labels.append(self.case_label())
        if not labels:
            first = self.index
            self.expected("`case` or `default`")
            self.skip_statement(first)
        body: list[tree.Statement] = []
        while not self.at_case_label() and self.token.text != "}" and self.token.kind != END:
            body.append(self.statement())
        return tree.Case(labels, body, start, self.previous_end)

    def at_case_label(self) -> bool:
        return self.token.text == "case" or self.token.text == "default"

    def case_label(self) -> tree.CaseLabel:
        """case_label = "case" expression ":" | "default" ":" """
        first = self.index
        keyword = self.advance()
        value = self.expression() if keyword.text == "case" else None
        self.expect(":")
        if self.in_panic:
            self.skip_statement(first)
        return tree.CaseLabel(value, keyword.start, self.previous_end)

    def return_statement(self, start: int) -> tree.Return:
        """return = "return" [expression] ";" """
        value = None if self.token.text == ";" or self.token.text == "}" else self.expression()
        self.semicolon()
        return tree.Return(value, start, self.previous_end)
