"""The names that can be written at a place, for completion and for mending a misspelling."""

from __future__ import annotations

import os
from typing import Final

from cix.ide.completion.candidates import (
    Candidate,
    decayed,
    function_candidate,
    intrinsic_candidate,
    item_candidate,
    macro_candidate,
    variable_candidate,
)
from cix.ide.completion.other_files import headers_offering
from cix.ide.core.headers import LIBRARY_FOLDER, library_headers
from cix.ide.core.including import inclusion
from cix.ide.core.macro_uses import macro_time
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.spelling import spell_type
from cix.semantics.context import Frame
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.types import EnumType, PointerType, StructType, Type
from cix.source.names import Query
from cix.syntax import tree
from cix.syntax.lexing.comments import documentation
from cix.syntax.lexing.tokens import MID_LINE, NAME
from cix.workspace.discovery import is_source_name
from cix.workspace.files import LIBRARY, canonical
from cix.workspace.parts import Item

MOST_CANDIDATES: Final = 100


class Visible:
    """The names that are in scope at a cursor. Each method gives the names that match the query, the nearest first."""

    def __init__(self, snapshot: Snapshot, cursor: Cursor, query: Query) -> None:
        self.snapshot: Final = snapshot
        self.cursor: Final = cursor
        self.query: Final = query
        # Whether a search has stopped at its limit.
        self.is_cut = False

    def locals(self, frame: Frame) -> list[Candidate]:
        matching = [local for local in frame.locals.values() if self.query.matches(local.name)]
        return [variable_candidate(local) for local in sorted(matching, key=lambda local: -local.start)]

    def globals(self) -> list[Candidate]:
        declarations, path = self.snapshot.unit.declarations, self.snapshot.document.path
        names = self._limited(declarations.value_names.matching(self.query, MOST_CANDIDATES))
        return self._items([declarations.value(name, path) for name in names])

    def types(self) -> list[Candidate]:
        declarations = self.snapshot.unit.declarations
        names = self._limited(declarations.type_names.matching(self.query, MOST_CANDIDATES))
        return self._items([declarations.type(name) for name in names])

    def constants(self, type: Type | None) -> list[Candidate]:
        """Offers the constants of an enum, which a search among all the globals might not reach."""
        declarations, path = self.snapshot.unit.declarations, self.snapshot.document.path
        enumeration = declarations.enumeration(type.name) if isinstance(type, EnumType) else None
        names = [] if enumeration is None else [name for name, _ in enumeration.constants if self.query.matches(name)]
        return self._items([declarations.value(name, path) for name in self._limited(names[:MOST_CANDIDATES])])

    def macros(self) -> list[Candidate]:
        table, time = self.snapshot.unit.sources.macros, macro_time(self.cursor.part, self.cursor.offset)
        names = self._limited(table.names.matching(self.query, MOST_CANDIDATES))
        macros = [table.lookup(name, time) for name in names]
        return [macro_candidate(macro) for macro in macros if macro is not None]

    def intrinsics(self) -> list[Candidate]:
        available = [each for each in INTRINSICS.values() if each.is_on(self.snapshot.unit.platform)]
        return [intrinsic_candidate(each) for each in available if self.query.matches(each.name)]

    def hardware_calls(self) -> list[Candidate]:
        unit = self.snapshot.unit
        candidates: list[Candidate] = []
        for name, call in unit.declarations.hardware.items():
            if self.query.matches(name):
                candidates.append(function_candidate(unit, call.function(), None))
                candidates[-1].documentation = call.about
        return candidates

    def includable(self, has_values: bool, has_types: bool) -> list[Candidate]:
        """Offers names from the workspace's other files, then the library's. Each candidate brings its `#include`."""
        candidates: list[Candidate] = []
        others, is_cut = headers_offering(self.snapshot, self.query)
        self.is_cut = self.is_cut or is_cut
        for header in others + library_headers(self.snapshot.unit.platform):
            items = [header.items[name] for name in self._limited(header.names.matching(self.query, MOST_CANDIDATES))]
            found = [item_candidate(header.unit, item) for item in items if (has_types if item.is_type else has_values)]
            if has_values:
                found += [macro_candidate(macro) for name, macro in header.macros.items() if self.query.matches(name)]
            if not found or not header.fits(self.snapshot.unit):
                continue
            added = inclusion(self.snapshot, self.cursor, header)
            for candidate in found:
                if (
                    candidate is not None
                    and added is not None
                    and (added.precedes_use or candidate.name in header.items)
                ):
                    candidate.header, candidate.edits = added.spelling, [added.edit]
                    candidates.append(candidate)
        return candidates

    def members(self, type: Type) -> list[Candidate]:
        """Offers the members of a struct, or of the struct that a pointer points at."""
        struct = type.pointee if isinstance(type, PointerType) else type
        declarations = self.snapshot.unit.declarations
        item = declarations.type(struct.key) if isinstance(struct, StructType) else None
        layout = None if item is None else declarations.layout(item.name)
        if item is None or layout is None or not isinstance(item.syntax, tree.Struct):
            return []
        candidates: list[Candidate] = []
        for node in item.syntax.members:
            member = layout.members.get(node.name.text)
            if member is not None and self.query.matches(member.name):
                candidates.append(Candidate(member.name, "member", spell_type(member.type), decayed(member.type)))
                candidates[-1].documentation = documentation(item.part.chunk, node.start, node.end)
        return candidates

    def labels(self) -> list[Candidate]:
        """Offers the function's labels.

        It reads tokens, since an unfinished `goto` takes the label below for its operand.
        """
        tokens = self.cursor.part.tokens
        function = self._function_start(self.cursor.offset)
        candidates: list[Candidate] = []
        for index in range(1, len(tokens) - 1):
            token, before = tokens[index], tokens[index - 1].text
            if token.kind != NAME or tokens[index + 1].text != ":" or before == "?" or before == "case":
                continue
            starts_statement = token.indent != MID_LINE or before in (";", "{", "}", "|")
            if starts_statement and self.query.matches(token.text) and self._function_start(token.start) == function:
                candidates.append(Candidate(token.text, "label"))
        return candidates

    def paths(self, folder: str) -> list[Candidate]:
        """The source files and folders that an include can name below the folder, which is given as it is written."""
        snapshot, path = self.snapshot, self.snapshot.document.path
        beside = [os.path.dirname(path)] if os.path.isabs(path) else []
        roots = [*beside, *snapshot.unit.settings.include_folders]
        if folder.partition("/")[0] == LIBRARY_FOLDER:
            roots.append(LIBRARY)
        names = set() if folder else {LIBRARY_FOLDER + "/"}
        for root in roots:
            names.update(self._entries(canonical(os.path.join(root, folder))))
        matching = [name for name in sorted(names) if self.query.matches(name) and not name.startswith(".")]
        return [Candidate(name, "folder" if name.endswith("/") else "file") for name in matching]

    def _entries(self, folder: str) -> list[str]:
        paths = [path for path in self.snapshot.workspace.files.open_sources() if os.path.dirname(path) == folder]
        names: list[str] = []
        try:
            with os.scandir(folder) as entries:
                for entry in entries:
                    if os.path.isdir(entry.path):  # `entry.is_dir` raises for a link that loops.
                        names.append(entry.name + "/")
                    elif os.path.exists(entry.path):
                        paths.append(entry.path)
        except (OSError, ValueError):
            pass  # What has been typed so far need not name a folder.
        own = self.snapshot.document.path
        return names + [os.path.basename(path) for path in paths if is_source_name(path) and path != own]

    def _function_start(self, offset: int) -> int:
        """Gives the start of the innermost function literal around the offset; -1 outside all of them."""
        start = -1
        for item in self.cursor.part.items:
            for function in self.snapshot.unit.checked(item).definitions.functions:
                if function.scope.kind == "literal" and function.start < offset < function.end:
                    start = max(start, function.start)
        return start

    def _limited(self, names: list[str]) -> list[str]:
        self.is_cut = self.is_cut or len(names) == MOST_CANDIDATES
        return names

    def _items(self, items: list[Item | None]) -> list[Candidate]:
        path = self.snapshot.document.path
        present = sorted([item for item in items if item is not None], key=lambda item: item.path != path)
        candidates = [item_candidate(self.snapshot.unit, item) for item in present]
        return [candidate for candidate in candidates if candidate is not None]
