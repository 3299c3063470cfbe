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
from cix.syntax.lexing.tokens import DIRECTIVE, DIRECTIVE_END, ExpandedToken, Token
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.configurations.readings import Reading
from cix.workspace.lookups import DEFINITION, SYMBOL, TYPE
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit

# What a mention stands for, in a form that is equal in every unit: its kind, and what tells it from others of the kind.
# The kind of a top-level name is the question that its users ask.
_Identity = tuple[int, str]
_LOCAL: Final = 0
# All the macros of one name count as one: they are its versions.
_MACRO: Final[_Identity] = (-1, "")


class Mention:
    """One use of a name by `item`, if any. A macro's body spells the name once for many uses."""

    def __init__(
        self,
        unit: Unit,
        item: Item | None,
        role: int,
        used: Location,
        spelled: Location | None,
        meaning: Referent | None,
    ) -> None:
        self.unit: Final = unit
        self.item: Final = item
        self.role: Final = role
        self.used: Final = used
        # None if the name comes from a macro of the settings.
        self.spelled: Final = spelled
        self.location: Final[Location] = spelled or used
        # None for a macro.
        self.meaning: Final = meaning
        self.identity: Final[_Identity] = _MACRO if meaning is None else _identity(unit, item, used.path, meaning)

    def is_confined(self) -> bool:
        """Whether it names a local or a label, and no macro spells it, so that no other item can see it."""
        return self.identity[0] == _LOCAL and self.spelled == self.used


class MentionGraph:
    def __init__(self, name: str) -> None:
        self.name: Final = name
        # The readings that were looked into.
        self.opened: Final[list[Reading]] = []
        self._parts: Final[set[Part]] = set()
        # Those that are looked into only if their look-ups show that they may hold what is sought.
        self._deferred: list[Reading] = []
        self._by_identity: Final[dict[_Identity, list[Mention]]] = {}
        self._by_location: Final[dict[Location, list[Mention]]] = {}
        # The names in macros' bodies, and the units in which each comes out of its macro as it is.
        self._in_bodies: Final[list[tuple[Reading, Token]]] = []
        self._emitters: Final[dict[Location, set[Unit]]] = {}
        # The places that some reading skips, that some reading compiles, and that one compiles without errors.
        self._skipped: Final[dict[Location, Unit]] = {}
        self._compiled: Final[set[Location]] = set()
        self._sound: Final[set[Location]] = set()

    def add(self, reading: Reading, may_defer: bool) -> None:
        part = reading.part
        if part in self._parts:
            return
        self._parts.add(part)
        if may_defer and not reading.is_conditional and part.expansion.substituted is None:
            self._deferred.append(reading)
        else:
            self._open(reading)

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
            found += [Mention(self._skipped[at], None, READS, at, at, None) for at in self._never_compiled()]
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
        units = {mention.unit for mention in mentions if mention.identity == identity}
        return [mention for mention in mentions if mention.unit not in units]

    def _never_compiled(self) -> list[Location]:
        return [at for at in self.undecided() if at not in self._compiled]

    def _open_deferred(self, identity: _Identity) -> Steps[None]:
        question, owner = identity
        if question <= _LOCAL:
            return
        name = owner if question == DEFINITION else self.name
        waiting, self._deferred = self._deferred, []
        for reading in waiting:
            if _asks(reading, name, question):
                self._open(reading)
            else:
                self._deferred.append(reading)
            yield

    def _open(self, reading: Reading) -> None:
        self.opened.append(reading)
        unit, part = reading.unit, reading.part
        is_plain = part.expansion.substituted is None
        if reading.is_conditional or not is_plain:
            self._add_written(reading)
        if is_plain or any(token.text == self.name for token in part.tokens):
            for item in part.items:
                for occurrence in unit.checked(item).occurrences:
                    if occurrence.token.text == self.name:
                        self._add_occurrence(unit, item, occurrence)

    def _add_occurrence(self, unit: Unit, item: Item, occurrence: Occurrence) -> None:
        token = occurrence.token
        used = item.part.location(token.start, token.end)
        spelled = _spelling(unit, item.part, token) if isinstance(token, ExpandedToken) else used
        if spelled is not None and spelled != used:
            self._emitters.setdefault(spelled, set()).add(unit)
        self._link(Mention(unit, item, occurrence.role, used, spelled, occurrence.referent))

    def _add_written(self, reading: Reading) -> None:
        """Goes over the chunk as it is written, for the macros and for what the preprocessor has left out."""
        unit, part = reading.unit, reading.part
        tokens, uses = part.chunk.tokens, {token for token, _ in part.expansion.macro_names}
        directive = ""
        compiled: list[Location] = []
        for index, token in enumerate(tokens):
            if token.kind == DIRECTIVE or token.kind == DIRECTIVE_END:
                directive = token.text if token.kind == DIRECTIVE else ""
            if token.text != self.name:
                continue
            at = part.location(token.start, token.end)
            is_operand = directive != "" and tokens[index - 1].kind == DIRECTIVE
            if is_operand or token in uses:
                self._link(
                    Mention(unit, None, DECLARES if is_operand and directive == "#define" else READS, at, at, None)
                )
            elif part.expansion.is_inactive(token.start):
                self._skipped[at] = unit
            else:
                compiled.append(at)
                if directive == "#define":
                    self._in_bodies.append((reading, token))
        self._compiled.update(compiled)
        if compiled and reading.is_conditional and not errors_in(unit.declarations, part):
            self._sound.update(compiled)

    def _resolve_bodies(self) -> None:
        """Gives a meaning to the names in macros' bodies that have got none from the macros' uses."""
        for reading, token in self._in_bodies:
            unit, part, tokens = reading.unit, reading.part, reading.part.chunk.tokens
            at = part.location(token.start, token.end)
            emitters = self._emitters.get(at, set())
            if self.name in unit.sources.macros.history and unit not in emitters:
                self._link(Mention(unit, None, READS, at, at, None))
            elif not emitters and tokens[tokens.index(token) - 1].text not in (".", "->"):
                subject = subject_of(unit, part, token)
                if subject is not None and not isinstance(subject.meaning, Macro):
                    self._link(Mention(unit, None, READS, at, at, subject.meaning))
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


def _asks(reading: Reading, name: str, question: int) -> bool:
    for item in reading.part.items:
        if item.problems is None:
            reading.unit.checked_in_passing(item)
        if item.name == name or item.body_lookups.get(name, 0) & question:
            return True
    return False


def _spelling(unit: Unit, part: Part, token: ExpandedToken) -> Location | None:
    macro = unit.sources.macros.lookup(token.macro, part.stretch.time + token.tick)
    assert macro is not None, "a part is expanded again when its macros change"
    written = macro.body[token.index]
    return None if macro.chunk is None else unit.sources.parts[macro.chunk].location(written.start, written.end)
