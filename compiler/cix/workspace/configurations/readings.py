"""Every way in which a chunk is read: in each program that holds it, and in each configuration of that program.

Programs that give the chunk the same declarations and macros read it alike, and one stands for them all. So the cost
follows the chunks that are asked about, and not their number times that of the programs.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Final

from cix.source.steps import Steps
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.preprocessing.conditions import Condition
from cix.syntax.preprocessing.macros import Spellers
from cix.workspace.configurations.programs import Dependencies, Program
from cix.workspace.configurations.surveys import Survey
from cix.workspace.configurations.variants import Configuration, Variants
from cix.workspace.document import Document
from cix.workspace.workspace import Workspace

_WORD: Final = re.compile(r"\w+")


class Reading:
    """A chunk in one configuration."""

    def __init__(self, configuration: Configuration, document: Document, chunk: Chunk, is_conditional: bool) -> None:
        self.configuration: Final = configuration
        self.document: Final = document
        self.chunk: Final = chunk
        # Whether some condition has a say in it.
        self.is_conditional: Final = is_conditional


class Excess:
    """A chunk whose conditions have more combinations than the limit, so that not all were read."""

    def __init__(self, document: Document, chunk: Chunk, dependencies: Dependencies) -> None:
        self.document: Final = document
        self.chunk: Final = chunk
        self.dependencies: Final = dependencies


class Reader:
    """Serves one request. It is valid for as long as `Workspace.generation` stays the same."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace: Final = workspace
        self.excesses: Final[list[Excess]] = []
        self._surveys: Final[dict[Document, Survey]] = {}
        self._programs: Final[dict[str, Program]] = {}
        self._made: Final[dict[str, set[Configuration]]] = {}
        self._variants: Final[dict[object, tuple[list[Configuration], bool]]] = {}

    def program(self, root: str) -> Program:
        if root not in self._programs:
            self._programs[root] = Program(self.workspace, root, self._surveys)
        return self._programs[root]

    def programs_holding(self, paths: list[str]) -> Steps[list[Program]]:
        found: dict[Program, None] = {}
        for path in dict.fromkeys(paths):
            document, is_held = self.workspace.files.document(path), False
            for root in self.workspace.possible_roots(path):
                program = self.program(root)
                if document in program.surveys:
                    found[program], is_held = None, True
                yield
            if not is_held:
                found[self.program(path)] = None
        return list(found)

    def read(
        self, programs: list[Program], document: Document, chunks: list[Chunk], words: set[str]
    ) -> Steps[list[Reading]]:
        """Reads chunks of one file in programs that all hold it. Edits that would write `words` there count too."""
        if not chunks or (len(programs) == 1 and not programs[0].has_conditions):
            return _plain_readings(programs[0].root, document, chunks)
        # A program's readings stand together, so that its unit is visited once.
        distinct: dict[Program, list[tuple[Chunk, Dependencies]]] = {}
        for family in (yield from _families(programs)):
            for chunk in chunks:
                for program, dependencies in family.distinct(document, chunk, words):
                    distinct.setdefault(program, []).append((chunk, dependencies))
                yield
        readings: list[Reading] = []
        for program, own in distinct.items():
            for chunk, dependencies in own:
                readings += yield from self._read_in(program, document, chunk, dependencies)
        # If no configuration includes the file, it is a program of its own.
        return readings or _plain_readings(document.path, document, chunks)

    def variants(self, program: Program, conditions: list[Condition]) -> Variants:
        return Variants(self.workspace, program.root, conditions, self._made.setdefault(program.root, set()))

    def _read_in(
        self, program: Program, document: Document, chunk: Chunk, dependencies: Dependencies
    ) -> Steps[list[Reading]]:
        conditions = dependencies.conditions()
        if not conditions:
            return _plain_readings(program.root, document, [chunk])
        key = (program, document, tuple(conditions))
        if key not in self._variants:
            variants, holding = self.variants(program, conditions), list[Configuration]()
            for configuration, unit in variants.visits():
                holding += [configuration] if document in unit.sources.documents else []
                yield
            self._variants[key] = holding, variants.is_complete
        holding, is_complete = self._variants[key]
        if not is_complete:
            self.excesses.append(Excess(document, chunk, dependencies))
        return [Reading(configuration, document, chunk, True) for configuration in holding]


def holders(programs: list[Program]) -> dict[Document, list[Program]]:
    """Gives the files of the programs, each with those that hold it."""
    found: dict[Document, list[Program]] = {}
    for program in programs:
        for document in program.surveys:
            found.setdefault(document, []).append(program)
    return found


def spellings_of(names: set[str], programs: list[Program]) -> set[str]:
    """Gives the names, and the macros that may expand to one of them in any of the programs."""
    spellers = Spellers()
    for survey in {survey for program in programs for survey in program.surveys.values()}:
        for chunk in survey.directing:
            for macro, words in survey.outline(chunk).macros.items():
                spellers.add(macro, words)
    for program in programs:
        for macro, text in program.settings.defines.items():
            spellers.add(macro, _WORD.findall(text))
    return spellers.spellings(names)


def chunks_naming(document: Document, names: set[str]) -> list[Chunk]:
    """Lists the chunks that hold one of the words, if only in a comment."""
    found: set[Chunk] = set()
    for name in names:
        word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        found.update([chunk for chunk in document.chunks if name in chunk.text and word.search(chunk.text)])
    return sorted(found, key=document.index_of)


class _Family:
    """Programs with the same settings, which differ only in files that no other program holds."""

    def __init__(self, shared: list[Document]) -> None:
        self.members: Final[list[Program]] = []
        self._shared: Final = shared
        # The members whose own files may declare each name.
        self._declarers: Final[dict[str, list[Program]]] = {}

    def add(self, program: Program, own: list[Document]) -> None:
        self.members.append(program)
        for document in own:
            for name in program.surveys[document].declarers():
                self._declarers.setdefault(name, []).append(program)

    def distinct(self, document: Document, chunk: Chunk, words: set[str]) -> list[tuple[Program, Dependencies]]:
        """Picks the members whose own files have a say in a chunk, and one of the rest."""
        common = Dependencies(self.members[0], self._shared, document, chunk, words)
        special = {program for name in self._declarers.keys() & common.words for program in self._declarers[name]}
        plain = next((program for program in self.members if program not in special), None)
        return ([] if plain is None else [(plain, common)]) + [
            (program, Dependencies(program, list(program.surveys), document, chunk, words))
            for program in sorted(special, key=_root)
        ]


def _families(programs: list[Program]) -> Steps[list[_Family]]:
    counts = Counter([document for program in programs for document in program.surveys])
    families: dict[object, _Family] = {}
    for program in programs:
        own = [document for document in program.surveys if counts[document] == 1]
        key: object = program
        if len(programs) == 1 or any(program.includes_conditionally(document) for document in own):
            own, shared = [], list(program.surveys)
        else:
            shared = [document for document in program.surveys if counts[document] > 1]
            key = (program.settings.meaning(), tuple(shared))
        families.setdefault(key, _Family(shared)).add(program, own)
        yield
    return list(families.values())


def _plain_readings(root: str, document: Document, chunks: list[Chunk]) -> list[Reading]:
    usual = Configuration(root)
    return [Reading(usual, document, chunk, False) for chunk in chunks]


def _root(program: Program) -> str:
    return program.root
