"""A unit as it would be after some edits. Making and checking the copy changes no answer of the unit itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Final

from cix.source.diagnostics import TextEdit
from cix.source.edit_map import EditMap, Position
from cix.source.steps import paced
from cix.syntax import tree
from cix.syntax.lexing.chunks import Chunk, split
from cix.syntax.lexing.tokens import NAME
from cix.syntax.parsing.item_parser import ParsedChunk, parse_items
from cix.syntax.preprocessing.expansion import Expansion
from cix.syntax.preprocessing.preprocessor import is_inert, preprocess_on_trial
from cix.workspace.declarations import Declarations
from cix.workspace.document import Document
from cix.workspace.files import Files
from cix.workspace.name_table import NO_ITEMS
from cix.workspace.parts import Item, Part
from cix.workspace.sources import Sources
from cix.workspace.unit import Unit


class EditedCopy(ABC):
    """A unit after edits, whose parts are the *twins* of the original's. Close it after use."""

    def __init__(self, sources: Sources, declarations: Declarations) -> None:
        # For the macros, and the parts that define them.
        self.sources: Final = sources
        self.declarations: Final = declarations
        # The unit's parts whose tokens may have changed, and the twins that stand in their stead.
        self.replaced: Final[list[Part]] = []
        self.replacements: Final[list[Part]] = []
        # The edits that each of the unit's parts, and each twin, has to do with.
        self.edit_maps: Final[dict[Part, EditMap]] = {}

    @abstractmethod
    def twins(self, parts: list[Part]) -> list[Part]:
        """Gives the twins of parts that were not replaced, ready to be checked. Call it before any is checked."""

    @abstractmethod
    def close(self) -> None: ...

    def origin(self, twin: Part, offset: int) -> tuple[Position, bool]:
        """Gives where an offset in a twin was before the edits, and whether the same thing stood there."""
        position, edit_map = twin.document.position(twin.chunk, offset), self.edit_maps.get(twin)
        return (position, True) if edit_map is None else edit_map.origin(position)


def edited_copy(files: Files, unit: Unit, edits: list[TextEdit]) -> EditedCopy:
    """Copies a slice of the unit if the edits leave its directives alone, as most do; or else all of it."""
    by_path: dict[str, list[TextEdit]] = {}
    for edit in edits:
        if unit.document(edit.location.path) is not None:
            by_path.setdefault(edit.location.path, []).append(edit)
    rewrites = _rewrites(files, unit, by_path)
    return _WholeCopy(files, unit, by_path) if rewrites is None else _Slice(unit, rewrites)


class _Rewrite:
    """One chunk after its edits, cut into chunks that start where it does."""

    def __init__(self, part: Part, edits: list[TextEdit]) -> None:
        self.part: Final = part
        self.edit_map: Final = EditMap(part.chunk.text, part.document.position(part.chunk, 0), edits)
        self.chunks: Final = split(self.edit_map.text)
        offset = 0
        for chunk in self.chunks:
            chunk.stored_line, chunk.column = self.edit_map.position(offset)
            offset += len(chunk.text)


def _rewrites(files: Files, unit: Unit, by_path: dict[str, list[TextEdit]]) -> list[_Rewrite] | None:
    """Edits chunk by chunk. Gives None if an edit spans chunks, or may change how the text below is read."""
    by_part: dict[Part, list[TextEdit]] = {}
    for path, edits in by_path.items():
        document = files.documents[path]
        for edit in edits:
            at = edit.location
            chunk = document.chunks[document.index_at(at.line, at.column)]
            if not is_inert(chunk) or document.position(chunk, len(chunk.text)) < (at.end_line, at.end_column):
                return None
            by_part.setdefault(unit.sources.parts[chunk], []).append(edit)
    rewrites = [_Rewrite(part, edits) for part, edits in paced(by_part.items())]
    return rewrites if all(is_inert(chunk) for rewrite in rewrites for chunk in rewrite.chunks) else None


class _Slice(EditedCopy):
    """Holds only the parts that will be checked, and the declarations that they can reach by name.

    So its cost follows the edits, not the program. It shares the unit's macros, and its unedited syntax trees.
    """

    def __init__(self, unit: Unit, rewrites: list[_Rewrite]) -> None:
        super().__init__(unit.sources, Declarations(unit.platform, unit.declarations.hardware))
        self._originals: Final = unit.declarations.by_name
        self._twins: Final[dict[Part, list[Part]]] = {}
        self._names: Final[set[str]] = set()
        for rewrite in paced(rewrites):
            part = rewrite.part
            twins = self._twins[part] = [self._expanded(part, chunk) for chunk in rewrite.chunks]
            self.replaced.append(part)
            self.replacements.extend(twins)
            for each in [part, *twins]:
                self.edit_maps[each] = rewrite.edit_map
        names = [item.name for part in self.replaced for item in part.items] + _all_names(self.replacements)
        self._declare(self.replacements.copy(), names)

    def twins(self, parts: list[Part]) -> list[Part]:
        new = [self._unedited(part) for part in paced(parts) if part not in self._twins]
        twins = [twin for part in parts for twin in self._twins[part]]
        self._declare(new, _all_names(twins))
        return twins

    def close(self) -> None:
        for twins in self._twins.values():
            for twin in twins:
                twin.items = []

    def _declare(self, new: list[Part], names: list[str]) -> None:
        """Declares the items of new twins, with all that the names stand for, and what that needs in its turn."""
        while names:
            name = names.pop()
            if name not in self._names:
                self._names.add(name)
                for item in self._originals.get(name, NO_ITEMS):
                    if item.part not in self._twins:
                        new.append(self._unedited(item.part))
                        names += _interface_names(item.part)
        self.declarations.update([], [item for twin in new for item in twin.items], False)

    def _expanded(self, original: Part, chunk: Chunk) -> Part:
        path, stretch = original.document.path, original.stretch
        expansion = preprocess_on_trial(chunk, path, self.sources.macros, stretch.time, stretch.conditional)
        return self._twin(original, chunk, expansion, parse_items(chunk, expansion))

    def _unedited(self, original: Part) -> Part:
        assert original.parsed is not None
        twin = self._twin(original, original.chunk, original.expansion, original.parsed)
        twin.file_problems = original.file_problems
        self._twins[original] = [twin]
        return twin

    def _twin(self, original: Part, chunk: Chunk, expansion: Expansion, parsed: ParsedChunk) -> Part:
        twin = Part(original.document, chunk, original.stretch, expansion)
        file_name = self.sources.file_name(original.document.path)
        twin.parsed = parsed
        twin.items = [Item(twin, parsed, index, file_name) for index in range(len(parsed.items))]
        return twin


def _all_names(parts: list[Part]) -> list[str]:
    return [token.text for part in paced(parts) for token in part.tokens if token.kind == NAME]


def _interface_names(part: Part) -> list[str]:
    """Lists the names that a part's interfaces may ask about: all but those in the body of a lone function."""
    only = part.items[0].syntax if len(part.items) == 1 else None
    if not isinstance(only, tree.Function) or only.body < 0:
        return _all_names([part])
    tokens = part.chunk.known_tokens if part.expansion.substituted is None else part.expansion.substituted
    return [token.text for token in tokens[: only.body] if token.kind == NAME]


class _WholeCopy(EditedCopy):
    """A new unit, which shares the documents that have no edits. Its bodies are checked only on request."""

    def __init__(self, files: Files, unit: Unit, by_path: dict[str, list[TextEdit]]) -> None:
        edit_maps = {path: EditMap(files.documents[path].text(), (0, 0), edits) for path, edits in by_path.items()}
        copied = Files()
        copied.documents.update(files.documents)
        copied.documents.update({path: Document(path, edit_map.text) for path, edit_map in edit_maps.items()})
        copy = Unit(copied, copied.documents[unit.root], unit.settings, unit.declarations.hardware, [])
        super().__init__(copy.sources, copy.declarations)
        self._unit: Final = copy
        self._twins: Final[dict[Part, Part]] = {}
        copy.refresh()
        for part in [*unit.sources.parts.values(), *copy.sources.parts.values()]:
            if part.document.path in edit_maps:
                self.edit_maps[part] = edit_maps[part.document.path]
        originals = {
            (part.document.path, part.document.position(part.chunk, 0)): part for part in unit.sources.in_order()
        }
        for twin in paced(copy.sources.in_order()):
            original = originals.get((twin.document.path, self.origin(twin, 0)[0]))
            if original is not None and original not in self._twins and _reads_alike(original, twin):
                self._twins[original] = twin
            else:
                self.replacements.append(twin)
        self.replaced.extend([part for part in originals.values() if part not in self._twins])

    def twins(self, parts: list[Part]) -> list[Part]:
        return [self._twins[part] for part in parts]

    def close(self) -> None:
        self._unit.close()


def _reads_alike(original: Part, twin: Part) -> bool:
    """Says whether the text is the same and the preprocessor makes the same of it. Directives are never trusted."""
    if original.chunk.text != twin.chunk.text or original.chunk.directives:
        return False
    one, other = original.expansion, twin.expansion
    if one.substituted is None or other.substituted is None:
        return one.substituted is other.substituted
    return [token.text for token in one.substituted] == [token.text for token in other.substituted]
