"""Parsing types and parameters."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, MID_LINE, NAME, Token, starts_type
from cix.syntax.parsing.cursor import Cursor

_C_TYPE_WORDS: Final = frozenset(["unsigned", "signed", "char", "short", "int", "long", "double"])


class TypeParser(Cursor):
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        super().__init__(tokens, index, limit)
        # Set between the two halves of a `>>` that closes two lists.
        self.half_closed = False

    def type_name(self) -> tree.TypeName:
        """type = (PRIMITIVE | NAME | "@funcptr" "<" type {"," type} ">") {"*"}"""
        start = self.token.start
        name: Token | None = None
        arguments = None
        self.skip_misplaced_const()
        if self.at_c_type():
            self.c_type()
        elif self.token.text == "@funcptr":
            name = self.advance()
            arguments = self.type_arguments()
        elif self.token.kind == NAME or starts_type(self.token):
            name = self.advance()
        elif self.token.text == "struct" and self.peek(1).kind == NAME:
            keyword = self.advance()
            name = self.advance()
            message = f"a struct type is written by its bare name; write `{name.text}`"
            self.report_c(keyword.start, name.end, message, name.text)
        else:
            self.expected("a type")
            return tree.TypeName(None, None, 0, self.previous_end, self.previous_end)
        stars = 0
        self.skip_misplaced_const()
        while not self.half_closed and self.accept("*"):
            stars += 1
            self.reach(self.depth + stars)
            self.skip_misplaced_const()
        return tree.TypeName(name, arguments, 0 if self.in_panic else stars, start, self.previous_end)

    def skip_misplaced_const(self) -> None:
        if self.token.text == "const" and self.token.indent == MID_LINE and self.peek(1).text not in ("=", ";"):
            self.skip_c_word("`const` is no part of a type in Cix; it stands at the start of a variable's declaration")

    def skip_c_word(self, message: str) -> None:
        word = self.advance()
        repair = Repair(f"remove `{word.text}`", [(word.start, word.end, "")])
        self.report(Problem(Code.UNSUPPORTED_C, word.start, word.end, message, repair=repair))

    def type_arguments(self) -> list[tree.TypeName]:
        self.enter()
        self.expect("<")
        arguments = [self.type_name()]
        while not self.half_closed and self.accept(","):
            arguments.append(self.type_name())
        self.leave()
        if self.token.text != ">>":
            self.expect(">")
        elif self.half_closed:
            self.advance()
        self.half_closed = self.token.text == ">>" and not self.half_closed
        return arguments

    def at_c_type(self) -> bool:
        token, following = self.token, self.peek(1)
        if token.kind == KEYWORD:
            return following.kind == KEYWORD and token.text in ("long", "short") and following.text in _C_TYPE_WORDS
        return (token.text == "unsigned" or token.text == "signed") and following.kind <= KEYWORD

    def c_type(self) -> None:
        """Reports a type of C's, such as `unsigned int` or `long long`."""
        start = self.token.start
        words: list[str] = []
        while self.token.text in _C_TYPE_WORDS:
            words.append(self.advance().text)
        sizes: list[str] = [word for word in ("double", "char", "short", "long") if word in words]
        name = sizes[0] if sizes else "int"
        if name == "char":
            name = "sbyte" if "signed" in words else "byte"
        elif "unsigned" in words:
            name = "u" + name
        self.report_c(start, self.previous_end, f"Cix has no `{' '.join(words[:4])}`; write `{name}`", name)

    def report_c(self, start: int, end: int, message: str, replacement: str) -> None:
        repair = Repair(f"write `{replacement}`", [(start, end, replacement)])
        self.report(Problem(Code.UNSUPPORTED_C, start, end, message, repair=repair))

    def parameters(self, closer: str) -> list[tree.Parameter]:
        """parameters = ["void" | parameter {"," parameter}]"""
        parameters: list[tree.Parameter] = []
        if self.token.text == "void" and self.peek(1).text == closer:
            self.advance()
        elif self.token.text != closer:
            parameters.append(self.parameter())
            while self.accept(","):
                parameters.append(self.parameter())
        if not self.accept(closer):
            self.expected(f"`,` or `{closer}`")
        return parameters

    def parameter(self) -> tree.Parameter:
        """parameter = ["const"] type [NAME]"""
        start = self.token.start
        if self.token.text == ".":
            self.refuse_c("Cix has no `...`; pass a pointer and a count")
        is_const = self.accept("const")
        type = self.type_name()
        name = self.advance() if self.token.kind == NAME else None
        if self.token.text == "[":
            self.refuse_c("a parameter cannot be an array; write a pointer, `int* a`")
            type = tree.TypeName(None, None, 0, type.start, type.end)
        return tree.Parameter(type, name, is_const, start, max(start, self.previous_end))

    def after_type(self, index: int) -> int:
        """Looks ahead: the index after a struct's name and any asterisks, or -1 if no name stands there."""
        if self.at(index).kind != NAME:
            return -1
        index += 1
        while self.at(index).text == "*":
            index += 1
        return index
