"""The first pass: the items of one chunk, with their signatures. It steps over functions' bodies."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, with_article
from cix.syntax import tree
from cix.syntax.lexing.abridging import Span, leave_out, lex_around
from cix.syntax.lexing.brackets import after_braces, mend_braces
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.literals import explain_invalid
from cix.syntax.lexing.tokens import END, INVALID, MID_LINE, NAME, POISON, Token
from cix.syntax.parsing import c_forms
from cix.syntax.parsing.body_parser import parse_body
from cix.syntax.parsing.cursor import Mistakes
from cix.syntax.parsing.definition_parser import DefinitionParser
from cix.syntax.preprocessing.expansion import Expansion
from cix.syntax.preprocessing.uses import NO_USES, Uses

# Shared: opening a file costs as much for the memory that it touches as for the parsing.
_NO_MISTAKES: Final = Mistakes()


class ParsedChunk:
    """A chunk's items, as the first pass leaves them.

    If the tokens are those of a `skimmed` chunk, its body is lexed each time that it is parsed.
    """

    def __init__(self, tokens: list[Token], text: str = "", skimmed: Chunk | None = None, uses: Uses = NO_USES) -> None:
        mended, brace_problem = mend_braces(tokens)
        parser = _ItemParser(mended, 0, len(mended))
        self.text: Final = text
        self._tokens: Final = mended
        self._skimmed: Final = skimmed
        self.uses: Final = uses
        self.items: Final = parser.items()
        for item in self.items if uses.has_arguments else []:
            uses.widen_nodes(item)
        if brace_problem is not None:
            parser.mistakes.problems[:] = [_cause(tokens, brace_problem)]
        self.mistakes: Final[Mistakes] = _NO_MISTAKES if parser.mistakes.is_empty() else parser.mistakes
        # The braces were a guess, so any other syntax error may be our own doing.
        self.is_mended: Final = brace_problem is not None

    def tokens_without(self, spans: list[Span]) -> list[Token] | None:
        """Gives the tokens with an empty block for each run of statements, if each still reads as one."""
        if self._skimmed is not None and self._skimmed.is_skimmed:
            return lex_around(self._skimmed, spans)
        return leave_out(self._all_tokens(), spans, {span for span in spans if self._may_cut_block(span)})

    def _may_cut_block(self, span: Span) -> bool:
        """Whether a run of statements may have lost or gained a brace: by mending, or as a macro's argument."""
        start, end = span
        return self.is_mended or len(self.uses.around(start, start) + self.uses.around(end - 1, end)) > 0

    def _all_tokens(self) -> list[Token]:
        return self._tokens if self._skimmed is None else self._skimmed.passing_tokens()

    def body(self, function: tree.Function, abridged: list[Token] | None = None) -> tuple[tree.Block, Mistakes]:
        """Runs the second pass on a function."""
        block, mistakes = parse_body(abridged or self._all_tokens(), function)
        self.uses.widen_nodes(block)
        if self.is_mended:
            mistakes.problems.clear()
        return block, mistakes


def parse_items(chunk: Chunk, expansion: Expansion) -> ParsedChunk:
    """Runs the first pass on a chunk.

    Leaves a chunk skimmed if it is one sound function, since then the first pass has no use for what is hidden.
    """
    if chunk.is_skimmed and expansion.substituted is None:
        parsed = ParsedChunk(chunk.known_tokens, chunk.text, chunk)
        only = parsed.items[0] if len(parsed.items) == 1 and not parsed.mistakes.problems else None
        if isinstance(only, tree.Function) and only.body == len(chunk.known_tokens) - 2:
            return parsed
    return ParsedChunk(expansion.tokens_of(chunk), chunk.text, None, expansion.uses)


def _cause(tokens: list[Token], brace_problem: Problem) -> Problem:
    """Finds the likely cause of unmatched braces. A string or a comment that is left open may have hidden the brace."""
    for token in tokens:
        if token.kind == INVALID and token.text.startswith(('"', "'", "/*")):
            return explain_invalid(token)
    return brace_problem


class _ItemParser(DefinitionParser):
    def items(self) -> list[tree.Item]:
        """items = {defined_type | typedef | function | global | ";"}"""
        items = self.found
        while self.token.kind != END:
            first = self.index
            if not self.accept(";"):
                items.extend(self.item())
            if self.in_panic:
                self.blame_spelling(first)
                self.skip_item(first)
        declared = {item.name.text for item in items}
        for name in self.mistakes.doubtful_names.values():
            if name.text not in declared:
                items.append(tree.Doubtful(name, 0, name.start, name.end))
        return items

    def skip_item(self, first: int) -> None:
        """Recovers after a broken top-level item.

        Indented lines are the rest of the broken item, such as a body that has lost its `{`.
        """
        margin = self.margin(first)
        self.skip_statement(first)
        while self.token.kind != END and (self.token.indent > margin or not self.at_item()):
            self.in_panic = True
            self.skip_statement(self.index)

    def at_item(self) -> bool:
        index = self.after_type(self.index)
        if index < 0:
            return self.at_declaration()
        index = self.after_row_pointer(index) if self.at(index).text == "[" else index
        is_function = self.at(index).kind == NAME and self.at(index + 1).text == "("
        return is_function or self.at_declaration()

    def item(self) -> list[tree.Item]:
        start = self.token.start
        if not self.at_item():
            self.refuse_statement()
            return []
        if self.token.kind == NAME and self.at_typedef():
            return self.typedef()
        modifiers = self.modifiers(tree.CONST | tree.STATIC | tree.EXTERN | tree.GLOBAL, "")
        if self.at_definition():
            return self.definition(modifiers, start)
        type = self.type_name(modifiers & tree.CONST != 0)
        if self.token.kind == NAME and self.peek(1).text == "(":
            return [self.function(modifiers, type, start)]
        if isinstance(type, tree.TaggedTypeName) and type.name is not None and not modifiers and self.accept(";"):
            return [tree.Typedef(type, type.name, [], start, type.end)]
        return [*self.declarators(modifiers, type, start)]

    def definition(self, modifiers: int, start: int) -> list[tree.Item]:
        """definition = modifiers defined_type [suffixes variables ";"]"""
        keyword, before = self.token, self.at(self.index - 1)
        if modifiers & tree.EXTERN and self.peek(1).text == "{":
            self.refuse(Code.SYNTAX_ERROR, keyword, "the type of an `extern` variable needs a name")
            return []
        type = self.defined_type(start, modifiers, "")
        if self.at_declarator(self.index) and not self.in_panic:
            type = self.suffixes(type, modifiers & tree.CONST != 0, type.start, True)
            return [*self.declarators(modifiers, type, start)]
        if modifiers:
            message = f"{with_article(keyword.text)} takes no modifier"
            self.report(Problem(Code.SYNTAX_ERROR, before.start, before.end, message))
        return []

    def typedef(self) -> list[tree.Item]:
        """typedef = "typedef" (type | defined_type suffixes) variables ";" """
        start = self.advance().start
        modifiers = self.modifiers(tree.CONST, "a type")
        if self.at_definition():
            type = self.defined_type(start, 0, "", is_typedef=True)
            type = self.suffixes(type, modifiers != 0, type.start, True)
        else:
            type = self.type_name(modifiers != 0)
        if self.token.kind == NAME and self.peek(1).text == "(" and self.token.indent == MID_LINE:
            self.refuse_c("a function's type is written `@funcptr<result, parameters...>`")
        declared = self.declarators(0, type, start)
        self.refuse_initializers(declared, "a type")
        # In `typedef struct {...} P;` the name is the struct's own.
        named = [each for each in declared if each.name is not type.name]
        return [tree.Typedef(type, each.name, each.dimensions, start, each.end) for each in named]

    def declarators(self, modifiers: int, type: tree.TypeName, start: int) -> list[tree.Variable]:
        if self.token.indent != MID_LINE and self.at_item():
            self.expected("a name")  # Half an item stands above a whole one.
        variables = self.variables(modifiers, type, start)
        self.semicolon()
        if self.in_panic and variables and variables[-1].initializer is None:
            variables.pop()  # It may have been meant as a function.
        return variables

    def refuse_statement(self) -> None:
        token, following = self.token, self.peek(1)
        is_lone_word = token.kind == NAME and (following.indent != MID_LINE or following.kind == INVALID)
        if token.kind in (INVALID, POISON) or is_lone_word:
            if is_lone_word:
                self.advance()
            self.expected("a name")
        elif token.kind == NAME and following.text == "(" and self.has_body():
            self.fail(c_forms.explain_missing_type(self))
        elif token.text == "{":
            self.refuse(Code.TOP_LEVEL_STATEMENT, token, "this block has no header, or a `;` ends its header")
        else:
            self.refuse(Code.TOP_LEVEL_STATEMENT, token, "a statement must stand inside a function")

    def has_body(self) -> bool:
        index = self.index
        while self.at(index).text not in (")", ";", ""):
            index += 1
        return self.at(index + 1).text == "{"

    def function(self, modifiers: int, result: tree.TypeName, start: int) -> tree.Function:
        """function = modifiers type NAME "(" parameters ")" (block | ";")"""
        first = self.index
        name = self.advance()
        if result.is_const() or modifiers & tree.GLOBAL:
            message = f"a function cannot be `{'const' if result.is_const() else 'global'}`; remove the word"
            self.report(Problem(Code.SYNTAX_ERROR, name.start, name.end, message))
        self.advance()
        parameters = self.parameters(")")
        if self.token.text != "{" and not self.accept(";"):
            self.expected("`{` or `;`")
        is_sound = not self.in_panic
        self.skip_header(first)
        header_end = self.previous_end
        body = -1
        if self.token.text == "{" and self.at(self.index - 1).text != ";":
            if is_sound:
                self.require_names(parameters)
            body = self.index
            self.move_to(after_braces(self.tokens, body))
        return tree.Function(
            modifiers & ~tree.CONST, result, name, parameters, is_sound, header_end, body, start, self.previous_end
        )
