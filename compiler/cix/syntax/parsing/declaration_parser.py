"""Parsing declarations of variables: globals, locals and members."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, MID_LINE, NAME, SOFT_KEYWORDS, starts_declaration
from cix.syntax.parsing.expression_parser import ExpressionParser

_MODIFIERS: Final = {"const": tree.CONST, "static": tree.STATIC, "extern": tree.EXTERN, "global": tree.GLOBAL}
_C_QUALIFIERS: Final = frozenset(["auto", "inline", "register", "volatile"])
_FUNCTION_POINTERS: Final = "a function pointer's type is written `@funcptr<result, parameters...>`"
_ROW_POINTERS: Final = "a pointer to rows is written `int[4]* row`"
_DECLARING_WORDS: Final = SOFT_KEYWORDS | _C_QUALIFIERS


class DeclarationParser(ExpressionParser):
    def at_declaration(self) -> bool:
        """Whether the tokens ahead read as a type and a name. `x * y;` does."""
        if self.token.kind != NAME:
            return starts_declaration(self.token)
        if self.token.text in _DECLARING_WORDS and (
            self.at_c_type(self.index) or self.at_typedef() or self.at_c_qualifier()
        ):
            return True
        index = self.after_type(self.index)
        has_stars = index > self.index + 1
        if self.at(index).text == "[":
            name = self.after_dimensions(index)
            if self.at(name).text != "*":
                return self.at(name).kind == NAME and self.at(name).indent == MID_LINE
            name = self.after_stars(name)
            return self.at(name).kind == NAME and self.at(self.after_dimensions(name + 1)).text in (";", "=")
        if self.at(index).kind != NAME:
            return False
        following = self.at(self.after_dimensions(index + 1))
        if not has_stars:
            # A word left alone on its line, above a call, is a statement that is being typed.
            return self.at(index).indent == MID_LINE or following.text in (";", "=", ",")
        return following.text in (";", "=", ",", "}") or following.indent != MID_LINE

    def at_typedef(self) -> bool:
        return self.token.text == "typedef" and (self.peek(1).kind == NAME or starts_declaration(self.peek(1)))

    def at_c_qualifier(self) -> bool:
        if self.token.text not in _C_QUALIFIERS:
            return False
        following = self.peek(1)
        is_named_type = following.kind == NAME and (self.peek(2).kind <= KEYWORD or self.peek(2).text == "*")
        return (following.indent == MID_LINE or self.token.text == "inline") and (
            starts_declaration(following) or is_named_type
        )

    def modifiers(self, allowed: int, context: str) -> int:
        """modifiers = {"global" | "static" | "const" | "extern" | "inline"}"""
        modifiers = 0
        while self.token.text in _MODIFIERS or self.at_c_qualifier():
            token = self.advance()
            if token.text == "inline":
                continue
            if token.kind == NAME:
                repair = Repair(f"remove `{token.text}`", [(token.start, token.end, "")])
                message = f"Cix has no `{token.text}`; remove it"
                self.report(Problem(Code.UNSUPPORTED_C, token.start, token.end, message, repair=repair))
            elif _MODIFIERS[token.text] & allowed:
                modifiers |= _MODIFIERS[token.text]
            else:
                self.report(Problem(Code.SYNTAX_ERROR, token.start, token.end, f"{context} cannot be `{token.text}`"))
        if self.at_typedef():
            self.refuse(Code.SYNTAX_ERROR, self.token, "`typedef` must start a declaration at the top level")
        return modifiers

    def inner_type(self, modifiers: int) -> tree.TypeName:
        """The type of a local or a member, where functions cannot be declared."""
        type = self.type_name(modifiers & tree.CONST != 0)
        if self.token.kind == NAME and self.peek(1).text == "(" and self.token.indent == MID_LINE:
            self.refuse(Code.SYNTAX_ERROR, self.token, "a function must be declared at the top level")
        return type

    def variables(self, modifiers: int, type: tree.TypeName, start: int) -> list[tree.Variable]:
        """variables = dimensions declarator {"," declarator}
        declarator = NAME dimensions ["=" initializer]"""
        shared = self.dimensions()
        variables: list[tree.Variable] = []
        while True:
            if self.token.text == "(" and self.peek(1).text == "*":
                is_row = self.peek(3).text == ")" and self.peek(4).text == "["
                self.refuse_c(_ROW_POINTERS if is_row else _FUNCTION_POINTERS)
            name = self.name("a name")
            if name is None:
                return variables
            dimensions = self.dimensions() + shared if self.token.text == "[" else shared
            initializer = self.initializer() if self.accept("=") else None
            end = self.previous_end
            variables.append(tree.Variable(modifiers & ~tree.CONST, type, name, dimensions, initializer, start, end))
            if self.token.text != ",":
                return variables
            if (
                isinstance(type.inner if isinstance(type, tree.ConstTypeName) else type, tree.PointerTypeName)
                or self.peek(1).text == "*"
            ):
                message = "declare each pointer on its own: in Cix the `*` belongs to the type, in C to the name"
                self.refuse_c(message)
            self.advance()
