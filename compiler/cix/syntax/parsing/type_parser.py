"""Parsing types and parameters."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, quoted, with_article
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, MID_LINE, NAME, PRIMITIVE_TYPES, TAG_WORDS, Token
from cix.syntax.parsing import c_forms
from cix.syntax.parsing.cursor import Cursor
from cix.syntax.primitives import PRIMITIVE_WORDS, primitive_spelled

_NO_DIMENSIONS: Final[list[tree.Dimension]] = []
_POINTER_QUALIFIERS: Final = frozenset(["restrict", "__restrict", "volatile"])
_SUFFIXES: Final = _POINTER_QUALIFIERS | frozenset(["*", "[", "(", "const"])


class TypeParser(Cursor):
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        super().__init__(tokens, index, limit)
        # Set between the two halves of a `>>` that closes two lists.
        self.half_closed = False
        # Each `[` whose partner the last search missed, and where that ended: or every line would search again.
        self.unclosed_brackets: dict[int, int] | None = None

    @abstractmethod
    def nested_expression(self) -> tree.Expression: ...

    def type_name(self, is_const: bool = False, is_named: bool = True) -> tree.TypeName:
        """type = ["const"] base_type suffixes

        `is_const` says that a `const` was among the modifiers, and `is_named` that a name may follow.
        """
        start = self.token.start
        if self.token.text == "const":
            is_const = self.accept("const")
        type = self.base_type(is_named)
        return self.suffixes(type, is_const, start, is_named) if is_const or self.token.text in _SUFFIXES else type

    def base_type(self, is_named: bool) -> tree.TypeName:
        """base_type = PRIMITIVE | c_primitive | [TAG] NAME | "@funcptr" "<" type {"," type} ">" """
        token = self.token
        if token.text in PRIMITIVE_WORDS and self.continues_primitive(self.index + 1, is_named):
            return self.c_primitive(is_named)
        if token.text in TAG_WORDS and self.at_tag(self.index):
            return self.tagged_type()
        if token.kind == NAME or token.text in PRIMITIVE_TYPES:
            return tree.TypeName(self.advance(), None, token.start, token.end)
        if self.accept("@funcptr"):
            arguments = self.type_arguments()
            return tree.TypeName(token, arguments, token.start, self.previous_end)
        self.expected("a type")
        return tree.TypeName(None, None, self.previous_end, self.previous_end)

    def suffixes(self, type: tree.TypeName, is_const: bool, start: int, is_named: bool) -> tree.TypeName:
        """suffixes = ["const"] {dimensions | "*" ["const"]}

        Dimensions right before a name are left to the declaration, whose list may give their length.
        """
        depth = self.depth
        while True:
            if not self.half_closed and self.token.text == "const" and self.peek(1).text not in ("=", ";"):
                is_const = self.accept("const")
            if is_const:
                type, is_const = tree.ConstTypeName(type, min(start, type.start), self.previous_end), False
            text = "" if self.half_closed else self.token.text
            if text == "*":
                type = tree.PointerTypeName(type, self.advance().end)
                if self.token.text in _POINTER_QUALIFIERS and self.peek(1).kind == NAME:
                    self.report(c_forms.explain_qualifier(self.advance()))
            elif text == "[" and (not is_named or self.at(self.after_dimensions(self.index)).text == "*"):
                type = tree.ArrayTypeName(type, self.dimensions())
            else:
                if text == "(" and self.at_c_declarator(type):
                    self.fail(c_forms.explain_declarator(self, start))
                break
            self.enter()
        self.depth = depth
        return type

    def at_c_declarator(self, type: tree.TypeName) -> bool:
        """Whether the `(` after a type starts `(*f)` or `(x)`. After a lone name, it may start a list of parameters."""
        is_primitive = type.name is not None and type.name.kind == KEYWORD
        is_name = is_primitive and self.peek(1).kind == NAME and self.peek(2).text == ")" and self.peek(3).text != "{"
        return self.token.indent == MID_LINE and (self.peek(1).text == "*" or is_name)

    def type_arguments(self) -> list[tree.TypeName]:
        self.enter()
        self.expect("<")
        arguments = [self.type_name(is_named=False)]
        while not self.half_closed and self.accept(","):
            arguments.append(self.type_name(is_named=False))
        self.leave()
        if self.token.text != ">>":
            self.expect(">")
        elif self.half_closed:
            self.advance()
        self.half_closed = self.token.text == ">>" and not self.half_closed
        return arguments

    def continues_primitive(self, index: int, is_named: bool) -> bool:
        """Whether the token is one more word of a primitive. In `int unsigned;` it is the variable's name."""
        token = self.at(index)
        if token.text not in PRIMITIVE_WORDS:
            return False
        if token.kind == KEYWORD:
            # `int` alone on its line, above a declaration, is one that is being typed.
            return token.indent == MID_LINE or primitive_spelled([self.at(index - 1).text, token.text]) != ""
        return not is_named or self.at(index + 1).kind <= KEYWORD or self.at(index + 1).text == "*"

    def c_primitive(self, is_named: bool) -> tree.TypeName:
        """c_primitive = WORD WORD {WORD}, as in `unsigned long int`"""
        first = self.advance()
        words = [first.text]
        while self.continues_primitive(self.index, is_named):
            words.append(self.advance().text)
        start, end, name = first.start, self.previous_end, primitive_spelled(words)
        if not name:
            self.fail(Problem(Code.SYNTAX_ERROR, start, end, f"{quoted(' '.join(words))} is not a type"))
        return tree.TypeName(Token(KEYWORD, name, start, end) if name else None, None, start, end)

    def at_c_type(self, index: int) -> bool:
        """Whether a name starts a type beyond doubt, as in `enum E` or `unsigned int`."""
        text, following = self.at(index).text, self.at(index + 1)
        is_sign = text == "unsigned" or text == "signed"
        return (is_sign and following.kind == KEYWORD and following.text in PRIMITIVE_WORDS) or self.at_tag(index)

    def at_tag(self, index: int) -> bool:
        """Whether the token is a `struct`; or a `union` or an `enum` that cannot be a name."""
        token, following = self.at(index), self.at(index + 1)
        return token.text in TAG_WORDS and (token.kind == KEYWORD or following.kind == NAME or following.text == "{")

    def at_definition(self) -> bool:
        return (
            self.token.text in TAG_WORDS and self.at_tag(self.index) and "{" in (self.peek(1).text, self.peek(2).text)
        )

    def tagged_type(self) -> tree.TypeName:
        if self.at_definition():
            self.refuse(
                Code.SYNTAX_ERROR, self.token, f"{with_article(self.token.text)} must be defined at the top level"
            )
        keyword = self.advance()
        name = self.name(f"the {keyword.text}'s name")
        if name is None:
            return tree.TypeName(None, None, self.previous_end, self.previous_end)
        return tree.TaggedTypeName(keyword.text, name, None, keyword.start, name.end)

    def dimensions(self) -> list[tree.Dimension]:
        """dimensions = {"[" [expression] "]"}"""
        if self.token.text != "[":
            return _NO_DIMENSIONS
        dimensions: list[tree.Dimension] = []
        while self.token.text == "[":
            start = self.advance().start
            length = None if self.token.text == "]" else self.nested_expression()
            self.expect("]")
            dimensions.append(tree.Dimension(length, start, self.previous_end))
            self.reach(self.depth + len(dimensions))
        return dimensions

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
        """parameter = type dimensions [NAME dimensions]"""
        start = self.token.start
        if self.token.text == ".":
            self.fail(c_forms.explain_ellipsis(self))
        word = self.peek(1) if self.token.text == "const" else self.token
        if word.kind == NAME and word.text in TAG_WORDS and self.at_bare_tag():
            is_const = self.accept("const")
            type = self.suffixes(tree.TypeName(self.advance(), None, word.start, word.end), is_const, start, True)
        else:
            type = self.type_name()
        inner = self.dimensions()
        name = self.advance() if self.token.kind == NAME else None
        dimensions = self.dimensions() + inner if self.token.text == "[" else inner
        return tree.Parameter(type, name, dimensions, start, max(start, self.previous_end))

    def at_bare_tag(self) -> bool:
        """Whether the parameter is just `enum x`. Unless some type is called `enum`, the checker takes `x` for one."""
        return self.peek(3 if self.token.text == "const" else 2).text in (",", ")", "|")

    def after_type(self, index: int) -> int:
        """Looks ahead: the index after a type's name and any asterisks, or -1 if no name stands there."""
        return self.after_stars(index + 1) if self.at(index).kind == NAME else -1

    def after_stars(self, index: int) -> int:
        while self.at(index).text == "*" or self.at(index).text == "const":
            index += 1
        return index

    def after_row_pointer(self, index: int) -> int:
        """Looks ahead over the `[4]*` of a pointer to rows, if one stands there."""
        end = self.after_dimensions(index)
        return self.after_stars(end) if self.at(end).text == "*" else index

    def after_dimensions(self, index: int) -> int:
        """Looks ahead over any `[...]` that stand there."""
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
