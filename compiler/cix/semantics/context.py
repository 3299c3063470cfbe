"""The state of checking one item. The topic modules are functions of it, and reach one another through it."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.semantics import typed
from cix.semantics.occurrences import DECLARES, Label, Occurrence, Referent
from cix.semantics.platform import Platform
from cix.semantics.symbols import Local, Scope, Symbol, TypeSymbol
from cix.semantics.types import ArrayType, Enumeration, Layout, ScalarType, StructType, Type
from cix.source.codes import WARNINGS, Code
from cix.source.problems import Note, NoteAtSymbol, NoteHere, Problem, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token
from cix.syntax.parsing.cursor import Mistakes
from cix.syntax.preprocessing.uses import NO_USES
from cix.syntax.spelling import meant_keyword


class Environment:
    """The rest of the program. An item's result depends on its own text, these answers and nothing else."""

    def __init__(self, platform: Platform) -> None:
        self.platform: Final = platform

    @abstractmethod
    def symbol(self, name: str) -> Symbol | None:
        """The top-level function or variable."""

    @abstractmethod
    def type(self, name: str) -> TypeSymbol | None:
        """The named type. It is ERROR if a declaration that did not parse may have meant one."""

    def is_type(self, name: str) -> bool:
        """Says whether the name is a type's.

        Asked of every local's name. Unlike `type`, it is not changed by a half-typed `int` at the top level.
        """
        return self.type(name) is not None

    @abstractmethod
    def layout(self, name: str) -> Layout: ...

    @abstractmethod
    def enumeration(self, name: str) -> Enumeration: ...

    def parameter_names(self, name: str) -> list[str]:
        """The names of a top-level function's parameters, which are no part of its symbol. Empty if unknown."""
        return []

    def mention(self, name: str) -> None:
        """Hears of a name in text that is broken, which keeps a function from being called unused."""


class Frame:
    """What belongs to one function or function literal."""

    def __init__(self, result: Type, result_note: Note | None, outer_locals: dict[str, Local]) -> None:
        self.result: Final = result
        self.result_note: Final = result_note
        # The enclosing functions' locals, which a literal sees but may not use.
        self.outer_locals: Final = outer_locals
        self.locals: Final[dict[str, Local]] = {}
        self.labels: Final[dict[str, Label]] = {}
        self.loops = 0
        self.switches = 0
        # What the lints gather as the checker passes, to judge at the end of the body.
        self.hidden_by: Final[dict[Local, Local]] = {}
        self.stores: Final[dict[Local, list[typed.Expression]]] = {}
        self.named_calls: Final[list[tuple[typed.Call, list[str]]]] = []
        # By its start, each loop that may not change its condition: that, and all that the loop repeats.
        self.idle_loops: Final[dict[int, tuple[typed.Expression, list[typed.Node]]]] = {}
        self.calls_itself = False
        # The locals, and the starts of the statements, that a message has already dealt with.
        self.blamed_statements: Final[set[int]] = set()
        self.blamed: Final[set[Local]] = set()


class Context:
    def __init__(self, environment: Environment, link_name: str, frame: Frame) -> None:
        self.environment: Final = environment
        self.platform: Final = environment.platform
        self.frame = frame
        # The chunk's text, for the lints that read layout and spelling.
        self.text = ""
        self.uses = NO_USES
        self.definitions: Final = typed.Definitions(link_name)
        self.problems: Final[list[Problem]] = []
        self.occurrences: Final[list[Occurrence]] = []
        # Checked expressions that have no place in the typed tree, such as arrays' lengths.
        self.lengths: Final[list[typed.Expression]] = []
        # The calls whose results are dropped, to be judged when their callees are summarised.
        self.dropped_calls: Final[list[typed.Call]] = []
        # Whether the item parsed cleanly. If not, nothing is said about its flow or about what it leaves unused.
        self.is_whole = True
        self.has_errors = False
        # Whether a pointer is computed, passed or called. Without one, there is no memory to follow along paths.
        self.has_pointers = False
        # The names that could not be used. Each may be a slip for a local that now seems unused.
        self.failed_names: Final[set[str]] = set()
        self.statement_start = 0
        self._scopes: Final[list[Scope]] = []
        self._hidden: Final[list[Local | None]] = []
        self._mistakes: Final[list[Mistakes]] = []
        self._inner_names = 0

    @abstractmethod
    def lvalue(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        """Checks an expression but leaves an array an array. Only a function literal heeds the expected type."""

    @abstractmethod
    def expression(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression: ...

    @abstractmethod
    def statement(self, node: tree.Statement) -> typed.Statement: ...

    def quietly(self, node: tree.Expression) -> typed.Expression:
        """Checks an expression ahead of its turn, and leaves no record of it."""
        problems, occurrences, failed = len(self.problems), len(self.occurrences), self.failed_names.copy()
        checked = self.expression(node)
        del self.problems[problems:], self.occurrences[occurrences:]
        self.failed_names.intersection_update(failed)
        return checked

    def pair(self, syntax: tree.Node, checked: typed.Node) -> None:
        """Hears what became of a body, a declarator or a brace list. Only the editor's `Body` listens."""

    def reread(self, written: tree.Expression, reading: tree.Expression) -> None:
        """Hears that an expression has turned out to hold casts. Only the editor's `Body` listens."""

    def designate(self, struct: Type, name: Token) -> None:
        """Hears of a member's name in a designator. Only the editor's probe listens."""

    # Reporting.

    def excuse(self, mistakes: Mistakes) -> None:
        """Keeps quiet about what the parser has already reported."""
        if not mistakes.is_empty():
            self._mistakes.append(mistakes)
            self.is_whole = False

    def report(
        self, code: Code, start: int, end: int, message: str, note: Note | None = None, repair: Repair | None = None
    ) -> None:
        self._add(Problem(code, start, end, message, None if note is None else [note], repair))

    def warn(
        self,
        code: Code,
        start: int,
        end: int,
        message: str,
        notes: list[Note] | None = None,
        repair: Repair | None = None,
    ) -> None:
        """Reports what a lint found, with notes that show the path to it. Half-typed code is left alone."""
        if self.is_whole:
            self._add(Problem(code, start, end, message, notes, repair))

    def has_reported_since(self, start: int) -> bool:
        """Says whether there is a message about the node, just checked, that starts there."""
        return len(self.problems) > 0 and self.problems[-1].start >= start

    def retract(self, codes: frozenset[Code], start: int) -> None:
        """Takes back the messages with these codes about the node, just checked, that starts there."""
        problems, first = self.problems, len(self.problems)
        while first > 0 and problems[first - 1].start >= start:
            first -= 1
        problems[first:] = [problem for problem in problems[first:] if problem.code not in codes]

    def is_excused(self, start: int, end: int) -> bool:
        """Says whether a span meets text that the parser found broken."""
        return any(mistakes.covers(start, end) for mistakes in self._mistakes)

    def _add(self, problem: Problem) -> None:
        if not self.is_excused(problem.start, problem.end):
            self.problems.append(problem)
            self.has_errors = self.has_errors or problem.code not in WARNINGS

    def report_name(self, code: Code, name: Token, message: str, note: Note | None = None) -> None:
        """Reports a missing name, unless that has been done.

        A name that is missing is one mistake, however often the item uses it.
        """
        if name.text in self.failed_names or any(name.text in mistakes.doubtful_names for mistakes in self._mistakes):
            return
        self.failed_names.add(name.text)
        meant = meant_keyword(name.text) if name.start == self.statement_start and self._scopes else None
        if meant in ("return", "break", "continue"):
            message += f"; did you mean `{meant}`?"
            self.is_whole = False
        self.report(code, name.start, name.end, message, note)

    def report_unsupported(self, start: int, end: int, feature: str) -> None:
        """Reports what the target lacks, once for a statement: `float x = 1.5;` is one mistake."""
        last = self.problems[-1] if self.problems else None
        if last is None or last.code is not Code.UNSUPPORTED_ON_TARGET or last.start < self.statement_start:
            self.report(Code.UNSUPPORTED_ON_TARGET, start, end, f"the target `{self.platform.name}` has no {feature}")

    def record(self, token: Token, referent: Referent, role: int) -> None:
        self.occurrences.append(Occurrence(token, referent, role))

    def set_role(self, expression: typed.Expression, role: int) -> None:
        """Corrects the role of the name that the expression, just checked, ends in."""
        if self.occurrences and self.occurrences[-1].token.end == expression.end:
            self.occurrences[-1].role = role

    # Sizes.

    def layout(self, struct: StructType) -> Layout:
        layout = self.definitions.layouts.get(struct.key)
        if layout is None:
            layout = self.definitions.layouts[struct.key] = self.environment.layout(struct.key)
        return layout

    def size_of(self, type: Type) -> int:
        if isinstance(type, ScalarType):
            return self.platform.size_of(type)
        if isinstance(type, StructType):
            return self.layout(type).size
        if isinstance(type, ArrayType):
            return type.length * self.size_of(type.element)
        return 0

    # Scopes.

    def open_scope(self, kind: str, start: int, end: int) -> Scope:
        scope = Scope(kind, start, end)
        if self._scopes:
            self._scopes[-1].children.append(scope)
        self._scopes.append(scope)
        return scope

    def close_scope(self) -> None:
        for local in reversed(self._scopes.pop().locals):
            hidden = self._hidden.pop()
            if hidden is None:
                del self.frame.locals[local.name]
            else:
                self.frame.locals[local.name] = hidden

    def declare(self, name: Token, local: Local) -> Local | None:
        """Declares a local. Gives the local of the same name that the innermost scope already has, if any."""
        scope = self._scopes[-1]
        hidden = self.frame.locals.get(local.name)
        is_duplicate = hidden is not None and hidden.depth == len(self._scopes)
        local.depth = len(self._scopes)
        self.frame.locals[local.name] = local
        self._hidden.append(hidden)
        scope.locals.append(local)
        self.record(name, local, DECLARES)
        return hidden if is_duplicate else None

    def inner_link_name(self, name: str) -> str:
        self._inner_names += 1
        return f"{self.definitions.link_name}.{name}.{self._inner_names - 1}"


def declaration_note(symbol: Symbol) -> Note:
    message = f"`{symbol.name}` is declared here"
    if isinstance(symbol, Local):
        return NoteHere(message, symbol.start, symbol.end)
    return NoteAtSymbol(message, symbol.name)
