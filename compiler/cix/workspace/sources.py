"""A unit's text after the preprocessor: which files it has, and a parsed part for each of their chunks.

Most edits replace inert chunks, whose successors take over their place and nothing more. An edit to a directive
has the directives obeyed afresh; even then, only the chunks whose tokens come out differently are parsed again.
"""

from __future__ import annotations

import os
from typing import Final

from cix.source.c_library import HEADERS, explain_c_header
from cix.source.codes import Code
from cix.source.files import FileError
from cix.source.limits import MAX_INCLUDE_DEPTH
from cix.source.problems import Problem, quoted
from cix.source.steps import paced
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.vocabulary import Vocabulary
from cix.syntax.parsing.item_parser import parse_items
from cix.syntax.preprocessing.expansion import Conditional, Expansion
from cix.syntax.preprocessing.macros import MacroTable, predefined
from cix.syntax.preprocessing.preprocessor import is_active, is_inert, preprocess
from cix.workspace.document import Change, Document
from cix.workspace.files import Files, Listener, portable_name
from cix.workspace.parts import Item, Part, Stretch, Twins

_NOT_EXPANDED: Final = Expansion([], None)
# So many names are worth looking for in a whole file, before they are looked for in each of its chunks.
_MOST_NAMES_SIFTED: Final = 64


class Update:
    """What bringing the parts up to date did."""

    def __init__(self) -> None:
        self.removed_items: Final[list[Item]] = []
        self.added_items: Final[list[Item]] = []
        self.removed_parts: Final[list[Part]] = []
        # Parts whose own problems may have changed.
        self.changed_parts: Final[list[Part]] = []
        # Whether the parts that have stayed come in another order.
        self.is_reordered = False
        # Whether the directives were obeyed afresh.
        self.has_walked = False


class Sources(Listener):
    def __init__(
        self,
        files: Files,
        root: Document,
        defines: dict[str, str],
        include_folders: list[str],
        undefined: list[str],
        has_strings: bool,
    ) -> None:
        self.root = root
        # The files in the order of their first inclusion, each with the stretch that it starts in.
        self.documents: dict[Document, Stretch] = {}
        self.parts: Final[dict[Chunk, Part]] = {}
        self.macros = MacroTable()
        self._files: Final = files
        self._file_names: Final[dict[str, str]] = {}
        self._predefined: Final = [predefined(name, text) for name, text in defines.items()]
        self._include_folders: Final = include_folders
        self._undefined: Final = undefined
        self._has_strings: Final = has_strings
        # The directives that are the first to include a file, in order.
        self.includes: list[Part] = []
        self._stretch_count = 0
        # During a walk: where the last part that has stayed stood before it.
        self._last_old_stretch = 0
        self._needs_walk = True
        self._removed: Final[list[Chunk]] = []
        self._added: Final[dict[Chunk, Document]] = {}

    def copy_from(self, other: Sources) -> Twins:
        """Fills empty sources with twins of the parts of others, which are current and have the same root.

        The macros are shared until the next update, which obeys the directives afresh.
        """
        twins: Twins = {}
        for chunk, part in other.parts.items():
            twin = self.parts[chunk] = part.twin(self.file_name(part.document.path))
            for index, item in enumerate(part.items):
                twins[item] = twin.items[index]
        self.documents, self.macros = other.documents, other.macros
        self._follow_documents({})
        return twins

    def move_to(self, root: Document) -> None:
        """Starts from another root. To the files that both programs hold, that is no more than an edit elsewhere."""
        self.root, self._needs_walk = root, True
        former_names = self._file_names.copy()
        self._file_names.clear()
        for document in self.documents:
            if former_names.get(document.path) != self.file_name(document.path):
                for chunk in document.chunks:
                    part = self.parts.get(chunk)
                    if part is not None and any(item.is_static for item in part.items):
                        part.expansion = _NOT_EXPANDED  # Its link names hold the file's name.

    def close(self) -> None:
        for document in self.documents:
            self._files.remove_listener(document, self)

    def is_current(self) -> bool:
        return not (self._needs_walk or self._removed or self._added)

    def in_order(self) -> list[Part]:
        """The parts in the order in which the preprocessor meets them."""
        parts = [self.parts[chunk] for document in self.documents for chunk in document.chunks]
        return sorted(parts, key=_stretch_number)

    def note_change(self, document: Document, change: Change) -> None:
        for chunk in change.removed:
            if self._added.pop(chunk, None) is None:
                self._removed.append(chunk)
        for chunk in change.added:
            self._added[chunk] = document
        if not all(is_inert(chunk) for chunk in change.removed + change.added):
            self._needs_walk = True

    def note_files_changed(self) -> None:
        """Has the includes resolved again, since a file has appeared or vanished."""
        self._needs_walk = True

    def update(self) -> Update:
        """Brings the parts up to date with the edits.

        Call it until `is_current`: an update that passes the limit on large macros needs another, to count them.
        """
        update = Update()
        # Which uses of macros lie beyond the program's limit depends on their order, so all are counted again.
        recounts = self.macros.is_overspent() or not self.documents
        if self._needs_walk or recounts:
            self._walk(update, recounts)
        else:
            self._replace_inert_chunks(update)
        self._needs_walk = self.macros.is_overspent() and not recounts
        self._removed.clear()
        self._added.clear()
        return update

    def _replace_inert_chunks(self, update: Update) -> None:
        for chunk in self._removed:
            _remove(self.parts.pop(chunk), update)
        for chunk, document in self._added.items():
            index = document.index_of(chunk)
            while index > 0 and document.chunks[index - 1] not in self.parts:
                index -= 1
            stretch = self.parts[document.chunks[index - 1]].stretch_after if index else self.documents[document]
            while chunk not in self.parts:
                part = self.parts[document.chunks[index]] = Part(
                    document, document.chunks[index], stretch, _NOT_EXPANDED
                )
                self._expand(part, update)
                index += 1

    def _walk(self, update: Update, recounts: bool) -> None:
        """Obeys every directive in order; then expands the inert chunks that this may have affected."""
        update.has_walked = True
        old_parts, old_macros, old_documents = self.parts.copy(), self.macros, self.documents
        self.parts.clear()
        self.documents, self.macros, self.includes = {}, MacroTable(), []
        self._stretch_count = self._last_old_stretch = 0
        self.macros.spent_tokens = 0 if recounts else old_macros.spent_tokens
        self.macros.denied.update(self._undefined)
        for macro in self._predefined:
            self.macros.change(macro.name, macro, None)
        inert_parts: list[Part] = []
        try:
            self._walk_file(self.root, 0, old_parts, inert_parts, update)
        finally:
            self._follow_documents(old_documents)
        for part in old_parts.values():
            _remove(part, update)
        if update.is_reordered:
            names = {*old_macros.history, *self.macros.history}
        else:
            names = {change[0] for change in old_macros.changes ^ self.macros.changes}
        changed = Vocabulary()
        for name in names:
            changed.add(name)
        sifted = {document: _sifted(changed, document) for document in self.documents if document in old_documents}
        for part in paced(inert_parts):
            is_due = part.expansion is _NOT_EXPANDED or (recounts and len(part.expansion.macro_names) > 0)
            if is_due or (names and _may_mention(part, names, sifted[part.document])):
                self._expand(part, update)

    def _follow_documents(self, former: dict[Document, Stretch]) -> None:
        """Asks to hear of edits to the unit's files, and to no others."""
        for document in former:
            if document not in self.documents:
                self._files.remove_listener(document, self)
        for document in self.documents:
            if document not in former:
                self._files.listeners.setdefault(document, set()).add(self)

    def _walk_file(
        self, document: Document, depth: int, old_parts: dict[Chunk, Part], inert_parts: list[Part], update: Update
    ) -> None:
        stretch = self.documents[document] = self._new_stretch(None)
        for chunk in paced(document.chunks):
            part = old_parts.pop(chunk, None)
            if part is None:
                part = Part(document, chunk, stretch, _NOT_EXPANDED)
            else:
                update.is_reordered |= part.stretch.number < self._last_old_stretch
                self._last_old_stretch = part.stretch.number
            self.parts[chunk] = part
            was_active = is_active(part.stretch.conditional)
            part.stretch = stretch
            if is_inert(chunk):
                inert_parts.append(part)
                if was_active != is_active(stretch.conditional):
                    part.expansion = _NOT_EXPANDED
            else:
                part.file_problems = []
                self._expand(part, update)
                part.included = self._include(part, depth)
                if part.included is not None and part.included not in self.documents:
                    self.includes.append(part)
                    self._walk_file(part.included, depth + 1, old_parts, inert_parts, update)
                stretch = self._new_stretch(part.expansion.conditional)
            part.stretch_after = stretch
        self._report_open_conditionals(stretch.conditional)

    def _new_stretch(self, conditional: Conditional | None) -> Stretch:
        self._stretch_count += 1
        return Stretch(self._stretch_count, self.macros.clock, conditional)

    def _include(self, part: Part, depth: int) -> Document | None:
        token = part.expansion.include
        if token is None:
            return None
        name = token.text[1:-1]
        path = self._files.find_include(name, part.document.path, self._include_folders)
        code, message = Code.INCLUDE_NOT_FOUND, f"cannot find {quoted(name)}"
        if path is not None:
            try:
                document = self._files.document(path)
            except FileError as error:
                code, message = Code.UNREADABLE_FILE, f"cannot read {quoted(name)}: {error.reason}"
            else:
                if depth < MAX_INCLUDE_DEPTH or document in self.documents:
                    return document
                code, message = Code.LIMIT_EXCEEDED, f"includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"
        elif name in HEADERS:
            directive = part.chunk.tokens[0].start
            part.file_problems.append(explain_c_header(name, directive, token.start, token.end, self._has_strings))
            return None
        elif name.endswith(".h"):
            message += "; Cix has no C headers, but has a library, such as `<std/io.cix>`"
        part.file_problems.append(Problem(code, token.start, token.end, message))
        return None

    def _report_open_conditionals(self, conditional: Conditional | None) -> None:
        while conditional is not None:
            token = conditional.directive
            problem = Problem(
                Code.UNMATCHED_CONDITIONAL, token.start, token.end, f"this `{token.text}` has no `#endif`"
            )
            self.parts[conditional.chunk].file_problems.append(problem)
            conditional = conditional.outer

    def _expand(self, part: Part, update: Update) -> None:
        path, before = part.document.path, part.expansion
        part.expansion = preprocess(part.chunk, path, self.macros, part.stretch.time, part.stretch.conditional)
        update.changed_parts.append(part)
        if before is not _NOT_EXPANDED and before.parses_like(part.expansion, part.chunk):
            return
        update.removed_items.extend(part.items)
        parsed = part.parsed = parse_items(part.chunk, part.expansion)
        file_name = self.file_name(path)
        part.items = [Item(part, parsed, index, file_name) for index in range(len(parsed.items))]
        update.added_items.extend(part.items)

    def file_name(self, path: str) -> str:
        """Gives the file's name as link names hold it."""
        if path not in self._file_names:
            self._file_names[path] = portable_name(path, os.path.dirname(self.root.path))
        return self._file_names[path]


def _stretch_number(part: Part) -> int:
    return part.stretch.number


def _remove(part: Part, update: Update) -> None:
    update.removed_parts.append(part)
    update.removed_items.extend(part.items)
    part.items = []
    part.outdate()


def _sifted(vocabulary: Vocabulary, document: Document) -> Vocabulary:
    """Leaves out names that stand nowhere in a file."""
    if not 0 < len(vocabulary.names) <= _MOST_NAMES_SIFTED:
        return vocabulary
    text, found = document.text(), Vocabulary()
    for name in vocabulary.names:
        if name in text:
            found.add(name)
    return found


def _may_mention(part: Part, names: set[str], in_file: Vocabulary) -> bool:
    if in_file.names and part.chunk.may_mention(in_file):
        return True
    return not names.isdisjoint(part.expansion.inner_names)
