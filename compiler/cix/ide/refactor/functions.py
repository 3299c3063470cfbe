"""One function as a refactoring sees it: its text, its names, and which pieces of it macros let an edit reach."""

from __future__ import annotations

import re
from typing import Final

from cix.ide.core.bodies import body_of, falls_through
from cix.ide.core.spelling import spell_declaration
from cix.ide.refactor.drafts import Draft, Refused
from cix.semantics import typed
from cix.semantics.occurrences import Label, Occurrence, Referent
from cix.semantics.symbols import Local
from cix.semantics.type_names import is_flawed
from cix.semantics.types import Member, Type
from cix.source.problems import quoted
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import END, Token, as_written
from cix.syntax.parsing.body_parser import BodyParser
from cix.syntax.walking import children
from cix.workspace.parts import Item
from cix.workspace.unit import Unit

IN_MACRO: Final = "a macro writes a part of this code"


class FunctionCode:
    """Also serves for the initialiser of a global."""

    def __init__(self, unit: Unit, item: Item) -> None:
        self.unit: Final = unit
        self.item: Final = item
        self.part: Final = item.part
        self.text: Final = item.part.chunk.text
        self.uses: Final = item.part.expansion.uses
        self.body: Final = body_of(unit, item)
        self.occurrences: Final = self.body.checked.occurrences

    def draft(self) -> Draft:
        return Draft(self.part.document, self.part.chunk)

    def value_of(self, node: tree.Node) -> typed.Expression:
        checked = self.body.typed_of(node)
        if not isinstance(checked, typed.Expression):
            raise Refused("this is no value")
        return checked

    def statement_of(self, node: tree.Node) -> typed.Statement:
        checked = self.body.typed_of(node)
        if not isinstance(checked, typed.Statement):
            raise Refused("this is no statement")
        return checked

    def falls_through(self, statements: list[tree.Statement]) -> bool:
        return falls_through(self.unit, self.item, [self.statement_of(each) for each in statements])

    def ancestors(self, node: typed.Node) -> list[typed.Node]:
        """Lists the typed nodes around one, from its parent out to its function or function literal."""
        found: list[typed.Node] = []
        parent = self.body.parent_of(node)
        while parent is not None:
            found.append(parent)
            parent = None if isinstance(parent, typed.FunctionDefinition) else self.body.parent_of(parent)
        return found

    def is_statement_list(self, node: tree.Node) -> bool:
        """Says whether there is room for more statements in it. Labels make a block of a body that has no braces."""
        is_braced = isinstance(node, tree.Block) and self.text[node.start] == "{"
        return is_braced or isinstance(node, tree.Case)

    def mentions(self, referent: Referent) -> list[Token]:
        """Lists the names of a local or a label, its declaration included."""
        return [each.token for each in self.occurrences if each.referent is referent]

    def names_in(self, start: int, end: int) -> list[Occurrence]:
        """Lists the names in a span that a declaration could hide, which members are not."""
        inside = [each for each in self.occurrences if start <= each.token.start < end]
        return [each for each in inside if not isinstance(each.referent, Member)]

    def locals_at(self, offset: int) -> list[Local]:
        """Lists the locals whose scope holds a place, the hidden ones too."""
        found: list[Local] = []
        scopes = [definition.scope for definition in self.body.checked.definitions.functions]
        while scopes:
            scope = scopes.pop()
            if scope.start <= offset < scope.end:
                found += [local for local in scope.locals if local.start <= offset]
                scopes += scope.children
        return found

    def require_declarations_run(self, start: int, end: int) -> None:
        """Refuses if a `goto` skips a declaration in a span. Its local then keeps what the frame last held for it."""
        for each in self.occurrences:
            label = each.referent.definition if isinstance(each.referent, Label) else None
            if label is not None and label is not each.token:
                skipped = set(self.locals_at(label.start)).difference(self.locals_at(each.token.start))
                for local in sorted(skipped, key=declared_at):
                    if start <= local.start < end and self.mentions(local)[-1].start > label.start:
                        raise Refused(f"a `goto` skips the declaration of {quoted(local.name)}")

    def has_word(self, word: str) -> bool:
        """Says whether the word stands in the text, if only in a comment, or in a macro that the text uses."""
        return word in self.part.expansion.inner_names or find_word(self.text, word) >= 0

    def declarator(self, local: Local) -> tree.Node | None:
        """Gives the syntax that declares a local, unless a macro has a hand in its name."""
        written = None if self.uses.around(local.start, local.end) else self.body.written_at(local.start, local.end)
        return None if written is None else written[1]

    def declared_type(self, local: Local) -> str:
        """Spells a local's type as its declaration does, if that is plain, so that a `typedef` or a macro is kept."""
        node = self.declarator(local)
        if isinstance(node, (tree.Variable, tree.Parameter)) and not node.dimensions and not local.is_const:
            written = self.text[node.type.start : node.type.end]
            if re.fullmatch(r"[\w *]+", written) and "static" not in written and node.type.end <= local.start:
                return written
        return type_text(local.type)

    def require_whole(self, nodes: list[tree.Node]) -> None:
        """Refuses unless the text of an expression, or of a run of statements, gives those nodes and nothing else."""
        start, end = nodes[0].start, nodes[-1].end
        if not self.uses.borders_on_body(start, end):
            return
        around = self.uses.around(start, end)
        if self.uses.cuts_use(start, end) or (around and (around[0].start, around[0].end) != (start, end)):
            raise Refused(IN_MACRO)
        tokens = self.part.tokens
        parser = BodyParser(tokens, token_index(tokens, start), token_index(tokens, end))
        parsed = [parser.expression() if isinstance(node, tree.Expression) else parser.statement() for node in nodes]
        if parser.token.kind != END or parser.mistakes.problems or _size([*parsed]) != _size(nodes):
            raise Refused(IN_MACRO)

    def require_outside_macros(self, start: int, end: int) -> None:
        """Refuses a span that lies in a macro's argument, which may be evaluated any number of times."""
        around = self.uses.around(start, end)
        if around and (around[0].start, around[0].end) != (start, end):
            raise Refused(f"this is an argument of the macro {quoted(around[0].macro)}")

    def is_editable(self, token: Token) -> bool:
        """Says whether a token is written here, and no macro may make a string or another name of it."""
        if as_written(token) is None:
            return False
        around = self.uses.around(token.start, token.end)
        names = [use.macro for use in around] + (self.part.expansion.inner_names if around else [])
        macros = [self.unit.sources.macros.lookup(name, self.part.stretch.time) for name in names]
        return not any(each.text in ("#", "##") for macro in macros if macro is not None for each in macro.body)

    def require_editable(self, tokens: list[Token]) -> None:
        for token in tokens:
            if not self.is_editable(token):
                raise Refused(f"a macro depends on the name {quoted(token.text)}")

    def rename(self, draft: Draft, referent: Referent, new: str) -> None:
        tokens = self.mentions(referent)
        self.require_editable(tokens)
        for token in tokens:
            draft.replace(token.start, token.end, new)


def type_text(type: Type) -> str:
    return declaration_text(type, "")


def declaration_text(type: Type, name: str, is_const: bool = False) -> str:
    if "{" in type.spelling or is_flawed(type):
        raise Refused(f"the type {quoted(type.spelling)} has no name to write")
    return spell_declaration(type, name, is_const)


def declared_at(local: Local) -> int:
    return local.start


def find_word(text: str, word: str) -> int:
    found = re.search(rf"(?<!\w){word}(?!\w)", text) if word in text else None
    return -1 if found is None else found.start()


def _size(nodes: list[tree.Node]) -> int:
    pending = nodes.copy()
    for node in pending:  # The list grows on the way.
        pending += children(node)
    return len(pending)
