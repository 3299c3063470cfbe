"""Parsing declarations of variables: globals, locals and members."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, MID_LINE, NAME, Token, starts_declaration
from cix.syntax.parsing.expression_parser import ExpressionParser

_MODIFIERS: Final = {"const": tree.CONST, "static": tree.STATIC, "extern": tree.EXTERN, "global": tree.GLOBAL}
_C_DECLARATIONS: Final = {
    "typedef": "Cix has no `typedef`; a struct is written by its bare name, and `#define` can name any other type",
    "enum": "Cix has no `enum`; write a `const int` for each value",
    "union": "Cix has no `union`; write a struct, or cast a pointer to read memory as another type",
}
_C_QUALIFIERS: Final = frozenset(["auto", "inline", "register", "volatile"])


class DeclarationParser(ExpressionParser):
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        super().__init__(tokens, index, limit)
        # Each `[` whose partner the last search missed, and where that ended: or every line would search again.
        self.unclosed_brackets: dict[int, int] | None = None

    def at_declaration(self) -> bool:
        """Whether the tokens ahead read as a type and a name. `x * y;` does."""
        if self.token.kind != NAME:
            return starts_declaration(self.token)
        if self.at_c_type() or self.at_c_declaration() or self.at_c_qualifier():
            return True
        index = self.after_type(self.index)
        has_stars = index > self.index + 1
        if self.at(index).text == "[":
            return self.at(self.after_dimension(index)).kind == NAME and (
                self.at(self.after_dimension(index)).indent == MID_LINE
            )
        if self.at(index).kind != NAME:
            return False
        following = self.at(self.after_dimension(index + 1))
        if not has_stars:
            # A word left alone on its line, above a call, is a statement that is being typed.
            return self.at(index).indent == MID_LINE or following.text in (";", "=", ",")
        return following.text in (";", "=", ",", "}") or following.indent != MID_LINE

    def after_dimension(self, index: int) -> int:
        """Looks ahead over a `[...]`, if one stands there."""
        unclosed: list[int] = []
        while (unclosed or self.at(index).text == "[") and self.at(index).text not in (";", "{", "}", ""):
            if self.unclosed_brackets is not None and index in self.unclosed_brackets:
                return self.unclosed_brackets[index]
            if self.at(index).text == "[":
                unclosed.append(index)
            elif self.at(index).text == "]":
                unclosed.pop()
            index += 1
        if unclosed:
            self.unclosed_brackets = dict.fromkeys(unclosed, index)
        return index

    def at_c_declaration(self) -> bool:
        return self.token.text in _C_DECLARATIONS and (self.peek(1).kind <= KEYWORD or self.peek(1).text == "{")

    def at_c_qualifier(self) -> bool:
        if self.token.text not in _C_QUALIFIERS:
            return False
        following = self.peek(1)
        return following.indent == MID_LINE and (
            starts_declaration(following) or (following.kind == NAME and self.peek(2).kind == NAME)
        )

    def modifiers(self, allowed: int, context: str) -> int:
        """modifiers = {"global" | "static" | "const" | "extern"}"""
        modifiers = 0
        while self.token.text in _MODIFIERS or self.at_c_qualifier():
            if self.token.kind == NAME:
                self.skip_c_word(f"Cix has no `{self.token.text}`; remove it")
                continue
            token = self.advance()
            modifier = _MODIFIERS[token.text]
            if modifier & allowed:
                modifiers |= modifier
            else:
                self.report(Problem(Code.SYNTAX_ERROR, token.start, token.end, f"{context} cannot be `{token.text}`"))
        if self.at_c_declaration():
            self.refuse_c(_C_DECLARATIONS[self.token.text])
        return modifiers

    def inner_type(self) -> tree.TypeName:
        """The type of a local or a member, where structs and functions cannot be defined."""
        if self.token.text == "struct" and "{" in (self.peek(1).text, self.peek(2).text):
            self.refuse(Code.SYNTAX_ERROR, self.token, "a struct must be defined at the top level")
        type = self.type_name()
        if self.token.kind == NAME and self.peek(1).text == "(" and self.token.indent == MID_LINE:
            self.refuse(Code.SYNTAX_ERROR, self.token, "a function must be declared at the top level")
        return type

    def variables(self, modifiers: int, type: tree.TypeName, start: int) -> list[tree.Variable]:
        """variables = [dimension] declarator {"," declarator}
        declarator = NAME [dimension] ["=" initializer]"""
        shared_dimension = self.dimension(None)
        variables: list[tree.Variable] = []
        while True:
            if self.token.text == "(" and self.peek(1).text == "*":
                message = "a function pointer's type is written `@funcptr<result, parameters...>`"
                self.refuse_c(message)
            name = self.name("a name")
            if name is None:
                return variables
            dimension = self.dimension(shared_dimension)
            initializer = self.initializer() if self.accept("=") else None
            variables.append(tree.Variable(modifiers, type, name, dimension, initializer, start, self.previous_end))
            if self.token.text != ",":
                return variables
            if type.stars or self.peek(1).text == "*":
                message = "declare each pointer on its own: in Cix the `*` belongs to the type, in C to the name"
                self.refuse_c(message)
            self.advance()

    def dimension(self, earlier: tree.Dimension | None) -> tree.Dimension | None:
        """dimension = "[" [expression] "]" """
        if self.token.text != "[":
            return earlier
        if earlier is not None:
            message = "an array has one dimension; write `x[rows * columns]` and index it `x[row * columns + column]`"
            self.refuse_c(message)
            return tree.Dimension(tree.Missing(earlier.start, earlier.end), earlier.start, earlier.end)
        start = self.advance().start
        length = None if self.token.text == "]" else self.nested_expression()
        self.expect("]")
        return self.dimension(tree.Dimension(length, start, self.previous_end))
