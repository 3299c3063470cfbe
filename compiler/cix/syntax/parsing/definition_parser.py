"""Parsing the definitions of structs, unions and enums. Each becomes an item, however deep in others it stands."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, with_article
from cix.syntax import tree
from cix.syntax.lexing.brackets import after_braces
from cix.syntax.lexing.tokens import END, NAME, Token
from cix.syntax.parsing.body_parser import BodyParser


class DefinitionParser(BodyParser):
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        super().__init__(tokens, index, limit)
        # The items so far, an inner one before the one around it.
        self.found: Final[list[tree.Item]] = []

    def defined_type(self, start: int, modifiers: int, owner: str, is_typedef: bool = False) -> tree.TypeName:
        """defined_type = ("struct" | "union") [NAME] members | "enum" [NAME] enumerators

        The declaration starts at `start`, and is a member of the type named `owner`, unless that is empty.
        """
        keyword = self.advance()
        name = None if self.token.text == "{" else self.name(f"the {keyword.text}'s name")
        if self.in_panic:
            return tree.TypeName(None, None, self.previous_end, self.previous_end)
        after = after_braces(self.tokens, self.index)
        declarator = self.at(self.after_stars(after))
        if name is None and is_typedef and self.at(after).kind == NAME and self.at(after + 1).text != "[":
            name = declarator
        item: tree.TypeItem
        if keyword.text == "enum":
            has_type = name is not None or self.at_declarator(after)
            item = self.enum(name or _made_up(f"{self.peek(1).text}.enum", keyword), has_type, start)
        elif name is not None:
            item = self.struct(keyword, name, 0, start)
        elif declarator.kind == NAME and self.at_declarator(after):
            # No struct has a member called `struct`, so these clash with no member's.
            text = (
                f"{owner}.{declarator.text}" if owner else f"{declarator.text}.{'typedef.' if is_typedef else ''}struct"
            )
            item = self.struct(keyword, _made_up(text, keyword), modifiers & tree.STATIC, start)
        else:
            self.expected(f"the {keyword.text}'s name")
            return tree.TypeName(None, None, self.previous_end, self.previous_end)
        self.found.append(item)
        return tree.TaggedTypeName(keyword.text, item.name, item, keyword.start, self.previous_end)

    def at_declarator(self, index: int) -> bool:
        """Whether the tokens after a definition declare a variable of its type, and do not start another item."""
        name = self.after_stars(index)
        return self.at(name).kind == NAME and self.at(self.after_dimensions(name + 1)).text in (";", ",", "=")

    def struct(self, keyword: Token, name: Token, modifiers: int, start: int) -> tree.Struct:
        mistakes_before = len(self.mistakes.broken_spans)
        body = self.members(keyword, name, modifiers, start)
        return tree.Struct(name, modifiers, body, len(self.mistakes.broken_spans) == mistakes_before)

    def members(self, keyword: Token, owner: Token, modifiers: int, declared_at: int) -> tree.MemberList:
        """members = "{" member {member} "}" """
        start = self.advance().start
        mistakes_before = len(self.mistakes.broken_spans)
        parts: list[tree.Variable | tree.MemberList] = []
        self.enter()
        while self.token.text != "}" and self.token.kind != END:
            first = self.index
            parts += self.member(owner, modifiers)
            if self.in_panic:
                self.skip_statement(first)
        self.leave()
        self.accept("}")
        if not parts and len(self.mistakes.broken_spans) == mistakes_before:
            self.report_empty(owner if owner.start >= keyword.start else keyword, keyword.text, "member")
        return tree.MemberList(keyword.text == "union", parts, declared_at, start, self.previous_end)

    def member(self, owner: Token, owner_modifiers: int) -> list[tree.Variable | tree.MemberList]:
        """member = (type | defined_type suffixes) variables ";" | defined_type ";" """
        start = self.token.start
        if self.accept(";"):
            return []
        modifiers = self.modifiers(tree.CONST, "a member")
        if not self.at_definition():
            type = self.inner_type(modifiers)
        elif self.at_anonymous_members():
            anonymous = self.members(self.advance(), owner, owner_modifiers, start)
            self.semicolon()
            return [anonymous]
        else:
            type = self.defined_type(start, owner_modifiers, owner.text)
            if self.token.text == ";":
                message = "this declares no member; name one, or define the type at the top level"
                self.report(Problem(Code.SYNTAX_ERROR, start, self.previous_end, message))
                self.advance()
                return []
            type = self.suffixes(type, modifiers != 0, type.start, True)
        if type.is_const():
            self.report(Problem(Code.SYNTAX_ERROR, start, type.end, "a member cannot be `const`"))
        members = self.variables(0, type, start)
        self.refuse_initializers(members, "a member")
        if self.token.text == ":":
            self.refuse_c("Cix has no bit-fields; write a whole integer, and mask it")
        self.semicolon()
        return [*members]

    def at_anonymous_members(self) -> bool:
        if self.token.text == "enum" or self.peek(1).text != "{":
            return False
        return not self.at_declarator(after_braces(self.tokens, self.index + 1))

    def refuse_initializers(self, variables: list[tree.Variable], what: str) -> None:
        for variable in variables:
            value = variable.initializer
            if value is not None:
                self.report(Problem(Code.SYNTAX_ERROR, value.start, value.end, f"{what} cannot have an initialiser"))

    def enum(self, name: Token, has_type: bool, start: int) -> tree.Enum:
        """enumerators = "{" enumerator {"," enumerator} [","] "}"
        enumerator = NAME ["=" expression]"""
        closing = after_braces(self.tokens, self.index) - 1
        opening = self.advance()
        constants: list[tree.Enumerator] = []
        base, distance, first = "", 0, self.index
        while self.token.text != "}":
            first = self.index
            constant = self.name("a constant's name")
            if constant is None:
                break
            value = self.nested_expression() if self.accept("=") else None
            if value is not None:
                base, distance = constant.text, 0
            enum = name.text if has_type else ""
            constants.append(tree.Enumerator(constant, enum, value, base, distance, self.previous_end))
            distance += 1
            if self.token.text != "}" and not self.accept(","):
                self.expected("`,` or `}`")
                break
        is_sound = not self.in_panic
        if self.in_panic:
            self.recover(first, closing)
        elif not constants:
            self.report_empty(name, "enum", "constant")
        self.accept("}")
        self.found.extend(constants)
        return tree.Enum(name, constants, is_sound, start, tree.Node(opening.start, self.previous_end))

    def report_empty(self, token: Token, keyword: str, part: str) -> None:
        message = f"{with_article(keyword)} needs at least one {part}"
        self.report(Problem(Code.SYNTAX_ERROR, token.start, token.end, message))


def _made_up(text: str, keyword: Token) -> Token:
    return Token(NAME, text, keyword.start, keyword.end)
