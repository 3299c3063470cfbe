"""Holding back the warnings that call code needless, where a branch that is switched off may need it.

A warning that this build goes wrong, as by a leak or an endless loop, is true whatever other builds do, and stays.
Diagnostics follow every keystroke, so this reads words and tries no other configuration. In doubt, it is quiet.
"""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.diagnostics import Diagnostic
from cix.syntax.lexing.chunks import directive_end
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import DIRECTIVE, KEYWORD, Token
from cix.syntax.preprocessing.macros import MacroTable, Spellers
from cix.workspace.declarations import Declarations
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.name_table import NO_ITEMS
from cix.workspace.parts import Part
from cix.workspace.sources import Sources

# Each says that nothing in its function names something.
_OF_LOCAL_NAMES: Final = frozenset([Code.UNUSED_VARIABLE, Code.UNREAD_VARIABLE, Code.UNUSED_LABEL])
# Each rests on the text that it marks.
_OF_SPANS: Final = frozenset([Code.NO_EFFECT, Code.CONSTANT_COMPARISON, Code.REPEATED_CONDITION])
_OF_OTHER_ITEMS: Final = frozenset([Code.UNUSED_FUNCTION, Code.UNUSED_RESULT])
_JUDGED: Final = _OF_LOCAL_NAMES | _OF_SPANS | _OF_OTHER_ITEMS | {Code.UNREACHABLE_CODE}
_JUMPS: Final = frozenset(["return", "break", "continue", "goto"])
_STATEMENT_ENDS: Final = frozenset([";", "{", "}", ":"])


class _Hidden:
    """What stands in the inactive spans of one part."""

    def __init__(self, part: Part) -> None:
        self.words: Final[set[str]] = set()
        # The words in the bodies of the macros that are defined there.
        self.macros: Final[dict[str, set[str]]] = {}
        tokens = part.chunk.passing_tokens()
        for start, end in part.expansion.inactive_spans:
            for index in range(token_index(tokens, start), token_index(tokens, end)):
                if tokens[index].kind <= KEYWORD:
                    self.words.add(tokens[index].text)
                elif tokens[index].text == "#define":
                    body = tokens[index + 2 : directive_end(tokens, index)]
                    self.macros.setdefault(tokens[index + 1].text, set()).update([token.text for token in body])


class InactiveText:
    """An index of a unit's inactive branches, outside the library. It is filled when it is first needed."""

    def __init__(self, sources: Sources, declarations: Declarations) -> None:
        self._sources: Final = sources
        self._declarations: Final = declarations
        self._unread: Final[set[Part]] = set()
        self._hidden: Final[dict[Part, _Hidden]] = {}
        self._by_word: Final[dict[str, set[Part]]] = {}
        self._definers: Final[dict[str, set[Part]]] = {}
        # Of all macros, active or not, and the table that it was made from.
        self._spellers: Spellers | None = None
        self._table: MacroTable | None = None

    def update(self, removed: list[Part], changed: list[Part]) -> None:
        for part in removed + changed if self._unread or self._hidden else []:
            self._unread.discard(part)
            hidden = self._hidden.pop(part, None)
            if hidden is not None:
                _unlist(self._by_word, list(hidden.words), part)
                _unlist(self._definers, list(hidden.macros), part)
                self._spellers = None if hidden.macros else self._spellers
        for part in changed:
            if part.expansion.inactive_spans and not part.document.path.startswith(STANDARD_LIBRARY):
                self._unread.add(part)

    def definers(self, macro: str) -> list[Part]:
        """Lists the parts that have an inactive `#define` of a macro."""
        self._read()
        return list(self._definers.get(macro, []))

    def sift(self, part: Part, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
        """Leaves out those of a part's diagnostics that may be false in another configuration."""
        if not (self._unread or self._hidden or part.chunk.directives):
            return diagnostics
        return [each for each in diagnostics if each.code not in _JUDGED or not self._is_doubtful(part, each)]

    def _is_doubtful(self, part: Part, diagnostic: Diagnostic) -> bool:
        code, at = diagnostic.code, diagnostic.location
        if code not in _OF_OTHER_ITEMS and not part.chunk.directives and not part.expansion.macro_names:
            return False
        self._read()
        start = part.document.offset_in(part.chunk, at.line, at.column)
        end = part.document.offset_in(part.chunk, at.end_line, at.end_column)
        if code in _OF_SPANS:
            return self._varies(part, start, end)
        if code is Code.UNREACHABLE_CODE:
            return self._may_be_reached(part, start, end)
        name = part.chunk.text[start:end].partition("(")[0].strip()
        if code is Code.UNUSED_RESULT:
            return self._may_act(name)
        if code is Code.UNUSED_FUNCTION:
            names = self._spellings(name)
            users = [user for each in names for user in self._by_word.get(each, [])]
            return any(user.document is part.document or self._hidden[user].macros for user in users)
        return self._may_name(part, name)

    def _may_name(self, part: Part, name: str) -> bool:
        """Says whether an inactive span of the part may spell the name, or another version of a macro that it uses."""
        names, hidden = self._spellings(name), self._hidden.get(part)
        if hidden is not None and not names.isdisjoint(hidden.words):
            return True
        used = [token.text for token, _ in part.expansion.macro_names] + part.expansion.inner_names
        return any(macro in names and macro in self._definers for macro in used)

    def _may_act(self, name: str) -> bool:
        """Says whether another configuration may give the function, or one that it calls, another body."""
        names, seen = [name], {name}
        for each in names:  # The list grows on the way.
            items = [item for item in self._declarations.by_name.get(each, NO_ITEMS) if item.is_function]
            for item in [item for item in items if not item.is_standard]:
                has_twin = item.part.stretch.conditional is not None and each in self._by_word
                if has_twin or self._varies(item.part, 0, len(item.part.chunk.text)):
                    return True
                names += [callee for callee in item.body_lookups if callee not in seen]
                seen.update(item.body_lookups)
        return False

    def _may_be_reached(self, part: Part, start: int, end: int) -> bool:
        """Says whether dead code may live in another configuration. After a plain jump, that takes a label."""
        tokens = part.chunk.tokens
        first, last = token_index(tokens, start), token_index(tokens, end)
        for index in range(first, min(last, len(tokens) - 1)):
            if tokens[index + 1].text == ":" and self._may_name(part, tokens[index].text):
                return True
        return self._varies(part, 0, start) and not _follows_plain_jump(tokens, first)

    def _varies(self, part: Part, start: int, end: int) -> bool:
        """Says whether a span holds a conditional, or a macro that has an inactive version."""
        tokens = part.chunk.tokens if part.chunk.directives else []
        if any(token.kind == DIRECTIVE and start <= token.start < end and token.text != "#define" for token in tokens):
            return True
        used = [token.text for token, _ in part.expansion.macro_names if start <= token.start < end]
        return len(used) > 0 and any(macro in self._definers for macro in used + part.expansion.inner_names)

    def _spellings(self, name: str) -> set[str]:
        table = self._sources.macros
        if self._spellers is None or self._table is not table:
            self._spellers, self._table = Spellers(), table
            for macro in [macro for versions in table.history.values() for _, macro in versions if macro is not None]:
                self._spellers.add(macro.name.text, macro.spelling())
            for macro_name, parts in self._definers.items():
                for part in parts:
                    self._spellers.add(macro_name, self._hidden[part].macros[macro_name])
        return self._spellers.spellings([name])

    def _read(self) -> None:
        while self._unread:
            part = self._unread.pop()
            hidden = self._hidden[part] = _Hidden(part)
            for word in hidden.words:
                self._by_word.setdefault(word, set()).add(part)
            for macro in hidden.macros:
                self._definers.setdefault(macro, set()).add(part)
                self._spellers = None


def _unlist(index: dict[str, set[Part]], names: list[str], part: Part) -> None:
    for name in names:
        index[name].remove(part)
        if not index[name]:
            del index[name]


def _follows_plain_jump(tokens: list[Token], end: int) -> bool:
    """Says whether a jump ends before this token, in the same branch, and is a statement of its own in every branch."""
    jump, last, index = -1, "{", 0
    while index < end:
        token = tokens[index]
        if token.kind == DIRECTIVE:
            if last not in _STATEMENT_ENDS:
                return False
            jump, index = -1, directive_end(tokens, index)
            continue
        if last in _STATEMENT_ENDS:
            jump = index if token.text in _JUMPS else -1
        last, index = token.text, index + 1
    return jump >= 0
