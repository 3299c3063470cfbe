"""A program with all that it may include, and the share of it that one chunk's meaning rests on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from cix.source.files import FileError
from cix.source.locations import Location
from cix.source.problems import quoted
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.preprocessing.conditions import Condition
from cix.workspace.configurations.surveys import ANY_NAME, Survey, survey_of, words_of
from cix.workspace.document import Document
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.workspace import Workspace


class Program:
    """A root and the files that it includes in any branch. Making one preprocesses and parses nothing."""

    def __init__(self, workspace: Workspace, root: str, known: dict[Document, Survey]) -> None:
        """`known` holds the surveys that are up to date, and is added to. Raises `FileError`."""
        self.root: Final = root
        self.settings: Final = workspace.settings_for(root)
        self.surveys: Final[dict[Document, Survey]] = {}
        # For each file, the `#include`s that name it.
        self.includers: Final[dict[Document, list[tuple[Document, Chunk]]]] = {}
        # Why a file that it includes could not be read, and where it is included.
        self.unread: tuple[str, Location] | None = None
        pending = [workspace.files.document(root)]
        while pending:
            document = pending.pop()
            if document not in self.surveys:
                if document not in known:
                    known[document] = survey_of(document)
                self.surveys[document] = known[document]
                pending += reversed(self._included_by(workspace, document))
        self.has_conditions: Final[bool] = any(
            survey.has_conditions and not _is_standard(each) for each, survey in self.surveys.items()
        )

    def directing_chunks(self) -> list[Chunk]:
        return [chunk for survey in self.surveys.values() for chunk in survey.directing]

    def includes_conditionally(self, document: Document) -> bool:
        survey = self.surveys[document]
        return any(survey.enclosing(chunk) for chunk in survey.includes)

    def _included_by(self, workspace: Workspace, document: Document) -> list[Document]:
        found: list[Document] = []
        for chunk, name in self.surveys[document].includes.items():
            path = workspace.files.find_include(name, document.path, self.settings.include_folders)
            if path is None:
                continue
            try:
                found.append(workspace.files.document(path))
            except FileError as error:
                start = chunk.tokens[0].start
                self.unread = f"cannot read {quoted(name)}: {error.reason}", document.location(chunk, start, start)
            else:
                self.includers.setdefault(found[-1], []).append((document, chunk))
        return found


class Dependencies:
    """The declarations and macros that a chunk can reach by name, and the conditions that have a say in any of them.

    Two configurations in which those conditions come out alike read the chunk alike. The library's own conditions are
    left out: whatever they choose, its names stay its own.
    """

    def __init__(self, program: Program, among: list[Document], document: Document, chunk: Chunk, words: set[str]):
        """Looks for declarations in the files `among`. `words` are looked up as if the chunk held them."""
        self.words: Final[set[str]] = set()
        self.chunks: Final[dict[Chunk, Document]] = {}
        self._conditions: Final[dict[Condition, Document]] = {}
        self._program: Final = program
        self._documents: Final[set[Document]] = set()
        self._pending = words | words_of(chunk.passing_tokens()) | {ANY_NAME}
        self._add(document, chunk, program.surveys[document].outline(chunk).conditions.values())
        while self._pending:
            names, self._pending = self._pending, set()
            self.words.update(names)
            for other in among:
                self._add_declarations(other, names)
            self._pending -= self.words

    def conditions(self) -> list[Condition]:
        """Lists the conditions by file and position."""
        placed = {
            (document.path, document.position(condition.chunk, condition.directive.start)): condition
            for condition, document in self._conditions.items()
        }
        return [placed[place] for place in sorted(placed)]

    def _add_declarations(self, document: Document, names: set[str]) -> None:
        survey = self._program.surveys[document]
        declarers = survey.declarers()
        for chunk in [chunk for name in declarers.keys() & names for chunk in declarers[name]]:
            if chunk not in self.chunks:
                outline = survey.outline(chunk)
                self._pending |= words_of(outline.interface)
                if not _is_standard(document):
                    self._add(document, chunk, outline.interface_conditions)

    def _add(self, document: Document, chunk: Chunk, inner: Iterable[Condition]) -> None:
        """Adds a chunk with its conditions, those around it, and those around the includes that lead to its file."""
        surveys = self._program.surveys
        self.chunks[chunk] = document
        self._add_conditions(document, [condition for condition in inner if condition not in surveys[document].guards])
        places = [(document, chunk)]
        for holder, place in places:  # The list grows on the way.
            self._add_conditions(holder, surveys[holder].enclosing(place))
            if holder not in self._documents:
                self._documents.add(holder)
                places += self._program.includers.get(holder, [])

    def _add_conditions(self, document: Document, conditions: list[Condition]) -> None:
        for condition in conditions:
            self._conditions[condition] = document
            self._pending.update(condition.names)


def _is_standard(document: Document) -> bool:
    return document.path.startswith(STANDARD_LIBRARY)
