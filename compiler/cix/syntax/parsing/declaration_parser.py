"""Parsing declarations of variables: globals, locals and members."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, MID_LINE, NAME, SOFT_KEYWORDS, TYPE_WORDS, starts_declaration
from cix.syntax.parsing import c_forms
from cix.syntax.parsing.expression_parser import ExpressionParser

_MODIFIERS: Final = {"const": tree.CONST, "static": tree.STATIC, "extern": tree.EXTERN, "global": tree.GLOBAL}
_C_QUALIFIERS: Final = frozenset(["auto", "inline", "register", "volatile"])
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
            return self.at(index).text == "(" and self.at_function_pointer(index)
        following = self.at(self.after_dimensions(index + 1))
        if not has_stars:
            # A word left alone on its line, above a call, is a statement that is being typed.
            return self.at(index).indent == MID_LINE or following.text in (";", "=", ",")
        return following.text in (";", "=", ",", "}") or following.indent != MID_LINE

    def at_function_pointer(self, index: int) -> bool:
        """Whether C's `(*f)(int)` stands there, with a parameter that cannot be an argument."""
        if self.at(index + 1).text != "*" or self.at(index + 3).text != ")" or self.at(index + 4).text != "(":
            return False
        after = self.after_type(index + 5)
        if after < 0:
            return starts_declaration(self.at(index + 5))
        return self.at(after).text in (",", ")") if after > index + 6 else self.at(after).kind == NAME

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
                self.report(c_forms.explain_qualifier(token))
            elif _MODIFIERS[token.text] & allowed:
                modifiers |= _MODIFIERS[token.text]
            else:
                self.report(Problem(Code.SYNTAX_ERROR, token.start, token.end, f"{context} cannot be `{token.text}`"))
        if self.token.kind == NAME and self.at_typedef():
            self.refuse(Code.SYNTAX_ERROR, self.token, "`typedef` must start a declaration at the top level")
        elif modifiers and self.at_untyped_name():
            self.fail(c_forms.explain_missing_type(self))
        return modifiers

    def at_untyped_name(self) -> bool:
        """Whether the name after a modifier is what is declared, and so cannot be its type."""
        following = self.peek(1).text
        is_declared = following in ("=", ",", ";") or (following == "(" and self.peek(2).text != "*")
        return is_declared and self.token.kind == NAME and self.token.text not in TYPE_WORDS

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
                self.fail(c_forms.explain_declarator(self, -1))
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
                self.fail(c_forms.explain_pointer_list(self, start))
            self.advance()
