"""Every mention of what a name stands for: in one file, or in all the programs and configurations of a workspace."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.ide.core.macro_uses import parameter_at
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.mentions import Mention, MentionGraph
from cix.semantics.occurrences import DECLARES, READS, WRITES
from cix.source.locations import Location
from cix.source.steps import Steps
from cix.syntax.lexing.tokens import Token
from cix.workspace.configurations.programs import Program
from cix.workspace.configurations.readings import Reader, Reading, chunks_naming, holders, spellings_of
from cix.workspace.configurations.variants import Configuration
from cix.workspace.parts import Part

# Hears how many files are done, and of how many.
Report = Callable[[int, int], None]


class Search:
    """The search for one name.

    A file that several programs include ties them together: a name in it is followed into each of them.
    """

    def __init__(self, snapshot: Snapshot, part: Part, name: Token) -> None:
        self.reader: Final = Reader(snapshot.workspace)
        self.graph: Final = MentionGraph(snapshot.workspace, name.text)
        self.start: Final = part.location(name.start, name.end)
        self.mentions: list[Mention] = []
        # The programs that hold a file with a mention.
        self.programs: Final[list[Program]] = []
        # Whether the name's own item holds every mention.
        self.is_confined = False
        self._part: Final = part

    def run(self, report: Report | None = None) -> Steps[None]:
        part = self._part
        new = yield from self.reader.programs_holding([self.start.path])
        for reading in (yield from self.reader.read(new, part.document, [part.chunk], set())):
            self.graph.add(reading, may_defer=False)
            yield
        self.mentions = yield from _confined(self.graph, part, self.start)
        self.is_confined = len(self.mentions) > 0
        self.programs.extend(new)
        if self.is_confined or not _may_mean_something(self.graph, part, self.start):
            return
        done = 0
        while new:
            spellings, documents = spellings_of({self.graph.name}, new), holders(new)
            total = done + len(documents)
            for document, programs in documents.items():
                chunks = chunks_naming(document, spellings)
                for reading in (yield from self.reader.read(programs, document, chunks, set())):
                    self.graph.add(reading, may_defer=True)
                    yield
                done += 1
                if report is not None:
                    report(done, total)
                yield
            self.mentions = yield from self.graph.component(self.start)
            holding = yield from self.reader.programs_holding([each.location.path for each in self.mentions])
            known = set(self.programs)
            new = [program for program in holding if program not in known]
            self.programs.extend(new)


def search(snapshot: Snapshot, cursor: Cursor, report: Report | None = None) -> Steps[Search | None]:
    name = cursor.name()
    if name is None:
        return None
    found = Search(snapshot, cursor.part, name)
    yield from found.run(report)
    return found


def references_in_steps(
    snapshot: Snapshot, cursor: Cursor, with_declarations: bool, report: Report | None = None
) -> Steps[list[Location]]:
    """Lists the mentions, and the name's places in branches where its meaning cannot be told."""
    parameter = parameter_at(cursor)
    if parameter is not None:
        return parameter[1][0 if with_declarations else 1 :]
    found = yield from search(snapshot, cursor, report)
    if found is None or not found.mentions:
        return []
    locations = [each.location for each in found.mentions if with_declarations or each.role != DECLARES]
    return sorted({*locations, *found.graph.undecided()}, key=Location.key)


def highlights_in_steps(snapshot: Snapshot, cursor: Cursor) -> Steps[list[tuple[Location, int]]]:
    """Lists the mentions in this file, each with its role. It follows every move of the cursor, so it makes no unit."""
    name, unit, part = cursor.name(), snapshot.unit, cursor.part
    if name is None:
        return []
    parameter = parameter_at(cursor)
    if parameter is not None:
        return [(location, READS if index else DECLARES) for index, location in enumerate(parameter[1])]
    graph, start = MentionGraph(snapshot.workspace, name.text), part.location(name.start, name.end)
    usual = Configuration(unit.root)
    graph.add(Reading(usual, part.document, part.chunk, False), may_defer=False)
    found = yield from _confined(graph, part, start)
    if not found and _may_mean_something(graph, part, start):
        for other in list(unit.sources.parts.values()):
            if name.text in other.expansion.inner_names or (
                other.document is part.document and name.text in other.chunk.text
            ):
                graph.add(Reading(usual, other.document, other.chunk, False), may_defer=True)
                yield
        found = yield from graph.component(start)
    roles: dict[Location, int] = {}
    for mention in found:
        if mention.location.path == start.path and roles.get(mention.location) != WRITES:
            roles[mention.location] = mention.role
    return [(location, roles[location]) for location in sorted(roles, key=Location.key)]


def _confined(graph: MentionGraph, part: Part, start: Location) -> Steps[list[Mention]]:
    """Gives the mentions if the part's own readings show that there are no others; or else nothing."""
    if not part.items and "#define" in part.chunk.directives:
        return []
    found = yield from graph.component(start)
    return found if all(mention.is_confined() for mention in found) else []


def _may_mean_something(graph: MentionGraph, part: Part, start: Location) -> bool:
    """Whether the name is resolved, or stands in a macro's body and so means whatever it does at the macro's uses."""
    return graph.is_resolved(start) or "#define" in part.chunk.directives
