"""The mentions of one name, and which of them belong together.

Mentions of one declaration belong together. So do those that are spelled at one place: in a macro's body, or in text
that several programs or configurations read. A search gives a connected component of that graph.
"""

from __future__ import annotations

from typing import Final

from cix.ide.core.subjects import subject_of
from cix.ide.core.trials import errors_in
from cix.semantics.occurrences import DECLARES, READS, Label, Occurrence, Referent
from cix.semantics.symbols import Local, Symbol
from cix.semantics.types import Member
from cix.source.locations import Location
from cix.source.steps import Steps
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import DIRECTIVE, DIRECTIVE_END, ExpandedToken, Token
from cix.syntax.preprocessing.definitions import definitions_in, parameter_mentions
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.configurations.readings import Reading
from cix.workspace.configurations.variants import Configuration
from cix.workspace.lookups import DEFINITION, SYMBOL, TYPE
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

# What a mention stands for, in a form that is equal in every unit: its kind, and what tells it from others of the kind.
# The kind of a top-level name is the question that its users ask.
_Identity = tuple[int, str]
_LOCAL: Final = 0
# All the macros of one name count as one: they are its versions.
_MACRO: Final[_Identity] = (-1, "")
_NAMING: Final = frozenset(["#define", "#undefine", "#undef", "#ifdef", "#ifndef"])


class Mention:
    """One use of a name by `item`, if any. A macro's body spells the name once for many uses."""

    def __init__(self, configuration: Configuration, role: int, used: Location, spelled: Location | None) -> None:
        self.configuration: Final = configuration
        self.role: Final = role
        self.used: Final = used
        # None if the name comes from a macro of the settings, or is made by `##`.
        self.spelled: Final = spelled
        self.is_pasted = False
        self.location: Final[Location] = spelled or used
        # These stay as they are for a macro.
        self.item: Item | None = None
        self.meaning: Referent | None = None
        self.identity = _MACRO

    def refer_to(self, unit: Unit, item: Item | None, meaning: Referent) -> Mention:
        self.item, self.meaning, self.identity = item, meaning, _identity(unit, item, self.used.path, meaning)
        return self

    def is_confined(self) -> bool:
        """Whether it names a local or a label, and no macro spells it, so that no other item can see it."""
        return self.identity[0] == _LOCAL and self.spelled == self.used


class MentionGraph:
    """Gathers the mentions of one name from readings, and joins them by their declarations and by their places.

    It keeps no unit, since the next reading may take that over for another program.
    """

    def __init__(self, workspace: Workspace, name: str) -> None:
        self.name: Final = name
        # The readings that were looked into, and the roots of those that have errors.
        self.opened: Final[list[Reading]] = []
        self.roots_with_errors: Final[set[str]] = set()
        # The files that a program's text includes, but that the preprocessor has refused.
        self.refused_paths: Final[list[str]] = []
        self._workspace: Final = workspace
        self._added: Final[set[tuple[Configuration, Chunk]]] = set()
        # Those that are looked into only if their look-ups show that they may hold what is sought.
        self._deferred: list[tuple[Reading, dict[str, int]]] = []
        self._sought: Final[set[_Identity]] = set()
        self._by_identity: Final[dict[_Identity, list[Mention]]] = {}
        self._by_location: Final[dict[Location, list[Mention]]] = {}
        # What the names in macros' bodies mean on their own, and where each comes out of its macro as it is.
        self._in_bodies: Final[list[Mention]] = []
        self._emitters: Final[dict[Location, set[Configuration]]] = {}
        # The places that some reading skips, that some reading compiles, and that one compiles without errors.
        self._skipped: Final[dict[Location, Configuration]] = {}
        self._compiled: Final[set[Location]] = set()
        self._sound: Final[set[Location]] = set()

    def add(self, reading: Reading, may_defer: bool) -> None:
        if (reading.configuration, reading.chunk) in self._added:
            return
        self._added.add((reading.configuration, reading.chunk))
        unit = reading.configuration.visit(self._workspace)
        part = unit.sources.parts.get(reading.chunk)
        if part is None:
            self.refused_paths.append(reading.document.path)
        elif may_defer and not reading.is_conditional and part.expansion.substituted is None:
            questions = _questions(unit, part, self.name)
            if any(_may_hold(questions, self.name, identity) for identity in self._sought):
                self._open(reading, unit, part)
            else:
                self._deferred.append((reading, questions))
        else:
            self._open(reading, unit, part)

    def component(self, start: Location) -> Steps[list[Mention]]:
        """Gives the mentions that belong with the one at a place."""
        self._resolve_bodies()
        found: list[Mention] = []
        pending, reached = self._by_location.get(start, []).copy(), {start}
        seen: set[_Identity] = set()
        while pending:
            identity = pending.pop().identity
            if identity not in seen:
                seen.add(identity)
                yield from self._open_deferred(identity)
                found += self._by_identity[identity]
                for location in dict.fromkeys([mention.location for mention in self._by_identity[identity]]):
                    if location not in reached:
                        reached.add(location)
                        pending += self._tied_at(location, identity)
        if _MACRO in seen:
            found += [Mention(self._skipped[at], READS, at, at) for at in self._never_compiled()]
        return found

    def undecided(self) -> list[Location]:
        """Lists the places in conditional branches where no reading tells what the name stands for."""
        places = [at for at in self._skipped if at not in self._by_location and at not in self._sound]
        return sorted(places, key=Location.key)

    def is_resolved(self, location: Location) -> bool:
        return location in self._by_location

    def is_compiled(self, location: Location) -> bool:
        return location in self._compiled

    def _tied_at(self, location: Location, identity: _Identity) -> list[Mention]:
        """Lists what other units make of a place. What a macro stands for elsewhere in the same unit is left alone."""
        mentions = self._by_location[location]
        known = {mention.configuration for mention in mentions if mention.identity == identity}
        return [mention for mention in mentions if mention.configuration not in known]

    def _never_compiled(self) -> list[Location]:
        return [at for at in self.undecided() if at not in self._compiled]

    def _open_deferred(self, identity: _Identity) -> Steps[None]:
        if identity[0] <= _LOCAL or identity in self._sought:
            return
        self._sought.add(identity)
        waiting, self._deferred = self._deferred, []
        for reading, questions in waiting:
            if _may_hold(questions, self.name, identity):
                unit = reading.configuration.visit(self._workspace)
                self._open(reading, unit, unit.sources.parts[reading.chunk])
                yield
            else:
                self._deferred.append((reading, questions))

    def _open(self, reading: Reading, unit: Unit, part: Part) -> None:
        self.opened.append(reading)
        is_plain = part.expansion.substituted is None
        compiled = self._add_written(reading, unit, part) if reading.is_conditional or not is_plain else []
        self._compiled.update(compiled)
        if not (is_plain or any(token.text == self.name for token in part.tokens)):
            self._sound.update(compiled)
            return
        for item in part.items:
            for occurrence in unit.checked(item).occurrences:
                if occurrence.token.text == self.name:
                    self._add_occurrence(reading.configuration, unit, item, occurrence)
        if errors_in(unit.declarations, part):
            self.roots_with_errors.add(unit.root)
        else:
            self._sound.update(compiled)

    def _add_occurrence(self, configuration: Configuration, unit: Unit, item: Item, occurrence: Occurrence) -> None:
        token = occurrence.token
        used = item.part.location(token.start, token.end)
        spelled = _spelling(unit, item.part, token) if isinstance(token, ExpandedToken) else used
        if spelled is not None and spelled != used:
            self._emitters.setdefault(spelled, set()).add(configuration)
        mention = Mention(configuration, occurrence.role, used, spelled).refer_to(unit, item, occurrence.referent)
        mention.is_pasted = isinstance(token, ExpandedToken) and _source(unit, item.part, token)[1].text == "##"
        self._link(mention)

    def _add_written(self, reading: Reading, unit: Unit, part: Part) -> list[Location]:
        """Goes over the chunk as it is written, for macros and inactive spans. Gives the name's other places."""
        tokens, uses = part.chunk.tokens, {token for token, _ in part.expansion.macro_names}
        directive = ""
        compiled: list[Location] = []
        parameters = {token for macro in definitions_in(part.chunk) for token in parameter_mentions(macro)}
        for index, token in enumerate(tokens):
            if token.kind == DIRECTIVE or token.kind == DIRECTIVE_END:
                directive = token.text if token.kind == DIRECTIVE else ""
            if token.text != self.name or token in parameters or directive in ("#error", "#warning", "#pragma"):
                continue
            at = part.location(token.start, token.end)
            is_operand = directive in ("#if", "#elif") or (directive in _NAMING and tokens[index - 1].kind == DIRECTIVE)
            mention = Mention(
                reading.configuration, DECLARES if is_operand and directive == "#define" else READS, at, at
            )
            if is_operand or token in uses:
                self._link(mention)
            elif part.expansion.is_inactive(token.start):
                self._skipped[at] = reading.configuration
            else:
                compiled.append(at)
                if directive == "#define":
                    self._add_in_body(mention, unit, part, index)
        return compiled

    def _add_in_body(self, mention: Mention, unit: Unit, part: Part, index: int) -> None:
        tokens = part.chunk.tokens
        if self.name in unit.sources.macros.history:
            self._in_bodies.append(mention)
        elif tokens[index - 1].text not in (".", "->"):
            subject = subject_of(unit, part, tokens[index])
            if subject is not None and not isinstance(subject.meaning, Macro):
                self._in_bodies.append(mention.refer_to(unit, None, subject.meaning))

    def _resolve_bodies(self) -> None:
        """Lets the names in macros' bodies keep their own meaning, unless the macros' uses have given them one."""
        for mention in self._in_bodies:
            emitters = self._emitters.get(mention.location, set())
            if not emitters or (mention.meaning is None and mention.configuration not in emitters):
                self._link(mention)
        self._in_bodies.clear()

    def _link(self, mention: Mention) -> None:
        self._by_identity.setdefault(mention.identity, []).append(mention)
        self._by_location.setdefault(mention.location, []).append(mention)


def _identity(unit: Unit, item: Item | None, path: str, meaning: Referent) -> _Identity:
    if isinstance(meaning, (Local, Label)):
        assert item is not None
        start = meaning.start if isinstance(meaning, Local) else item.syntax.start
        if isinstance(meaning, Label) and meaning.definition is not None:
            start = meaning.definition.start
        return _LOCAL, repr(item.part.location(start, start).key())
    if isinstance(meaning, Symbol):
        declaring = unit.declarations.value(meaning.name, path)
        return SYMBOL, declaring.path if declaring is not None and declaring.link_name != meaning.name else ""
    return (DEFINITION, meaning.owner) if isinstance(meaning, Member) else (TYPE, "")


def _questions(unit: Unit, part: Part, name: str) -> dict[str, int]:
    """Gives what a part's items have asked about the name, and about layouts. Declaring a name asks everything."""
    questions: dict[str, int] = {}
    for item in part.items:
        if item.problems is None:
            unit.declarations.checked_in_turn(item)
        for other, asked in item.body_lookups.items():
            if asked & DEFINITION or other == name:
                questions[other] = questions.get(other, 0) | asked
        questions[item.name] = SYMBOL | TYPE | DEFINITION
    return questions


def _may_hold(questions: dict[str, int], name: str, identity: _Identity) -> bool:
    question, owner = identity
    return questions.get(owner if question == DEFINITION else name, 0) & question != 0


def _source(unit: Unit, part: Part, token: ExpandedToken) -> tuple[Macro, Token]:
    """Gives the macro that a token comes from, and the token there."""
    macro = unit.sources.macros.lookup(token.macro, part.stretch.time + token.tick)
    assert macro is not None, "a part is expanded again when its macros change"
    return macro, macro.body[token.index]


def _spelling(unit: Unit, part: Part, token: ExpandedToken) -> Location | None:
    macro, written = _source(unit, part, token)
    if macro.chunk is None or written.text == "##":
        return None
    return unit.sources.parts[macro.chunk].location(written.start, written.end)
