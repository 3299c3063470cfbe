"""Writing an `#include` as the file's author would: its spelling, its place, and the conditions around it."""

from __future__ import annotations

import os
from bisect import bisect_right

from cix.ide.core.headers import Header, is_portable
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.source.diagnostics import TextEdit
from cix.source.lines import LINE_END, line_start
from cix.source.locations import Location
from cix.syntax.lexing.chunks import Chunk, directive_end
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.tokens import DIRECTIVE, PATH, Token
from cix.syntax.preprocessing.conditions import OPENING
from cix.syntax.preprocessing.expansion import Conditional
from cix.workspace.files import LIBRARY, is_inside
from cix.workspace.parts import Part


class Inclusion:
    def __init__(self, spelling: str, edit: TextEdit, precedes_use: bool) -> None:
        # As it is written after `#include`.
        self.spelling = spelling
        self.edit = edit
        # Functions and variables are visible in any order, but a macro must come before its use.
        self.precedes_use = precedes_use


def inclusion(snapshot: Snapshot, use: Cursor, header: Header) -> Inclusion | None:
    """Includes a header for a use of one of its names, if it can be named and has a place. It reads few chunks."""
    guard = _guard_length(snapshot)
    includes = _leading_includes(snapshot, guard)
    spelling = _spelling(snapshot, header.unit.root, includes)
    if spelling is None:
        return None
    lines, tested = [f"#include {spelling}"], list[str]()
    branches = _branches_around(use, guard > 0)
    if branches and not is_portable(snapshot.workspace, header):
        # It would break the other targets, which the use is kept from.
        lines = [line for line, _ in branches] + lines + ["#endif"] * len(branches)
        tested = [name for _, name in branches]
    floor = _last_setting(snapshot, header, tested, guard > 0)
    if floor is None:
        return None
    alike = [part for part in includes if _path(part).text[0] == spelling[0]] or includes
    index = max(floor, snapshot.document.index_of(alike[-1].chunk) if alike else guard - 1)
    edit = _at_top(snapshot, lines) if index < 0 else _below(snapshot, index, lines)
    return Inclusion(spelling, edit, index < snapshot.document.index_of(use.part.chunk))


def _guard_length(snapshot: Snapshot) -> int:
    """Gives the number of chunks with which an include guard starts the file."""
    chunks = snapshot.document.chunks
    if len(chunks) < 4 or chunks[0].directives != ["#ifndef"] or chunks[1].directives != ["#define"]:
        return 0
    reaches_end = snapshot.unit.sources.parts[chunks[-1]].stretch.conditional
    while reaches_end is not None and reaches_end.outer is not None:
        reaches_end = reaches_end.outer
    is_whole = reaches_end is not None and reaches_end.chunk is chunks[0] and not reaches_end.has_else
    return 2 if is_whole and chunks[0].tokens[1].text == chunks[1].tokens[1].text else 0


def _is_outermost(conditional: Conditional | None, is_guarded: bool) -> bool:
    return conditional is None or (is_guarded and conditional.outer is None)


def _leading_includes(snapshot: Snapshot, guard: int) -> list[Part]:
    """Lists the unconditional includes among the directives that the file starts with."""
    includes: list[Part] = []
    for chunk in snapshot.document.chunks:
        if not _is_directive(chunk):
            break
        part = snapshot.unit.sources.parts[chunk]
        if part.expansion.include is not None and _is_outermost(part.stretch.conditional, guard > 0):
            includes.append(part)
    return includes


def _is_directive(chunk: Chunk) -> bool:
    return len(chunk.directives) > 0 and chunk.tokens[0].kind == DIRECTIVE


def _path(include: Part) -> Token:
    return next(token for token in include.chunk.tokens if token.kind == PATH)


def _spelling(snapshot: Snapshot, path: str, includes: list[Part]) -> str | None:
    """Gives the shortest name that leads to the file, in the brackets that its neighbours are included with."""
    includer, folders = snapshot.document.path, snapshot.unit.settings.include_folders
    beside = [os.path.dirname(includer)] if os.path.isabs(includer) else []
    found: list[tuple[int, int, str, str]] = []
    for folder in [LIBRARY] if is_inside(path, LIBRARY) else beside + folders:
        try:
            name = os.path.relpath(path, folder).replace(os.sep, "/")
        except ValueError:  # No relative path leads to another drive.
            continue
        climbs = name.split("/").count("..")
        if (not climbs or folder in beside) and snapshot.workspace.files.find_include(name, includer, folders) == path:
            found.append((climbs, name.count("/"), name, folder))
    if not found:
        return None
    _, _, name, folder = min(found)
    is_angled = folder == LIBRARY
    for part in includes:
        written = _path(part).text
        if part.included is not None and os.path.normpath(os.path.join(folder, written[1:-1])) == part.included.path:
            is_angled = written[0] == "<"
    spelling = f"<{name}>" if is_angled else f'"{name}"'
    return None if spelling[-1] in name else spelling


def _branches_around(use: Cursor, is_guarded: bool) -> list[tuple[str, str]]:
    """Lists the branches that hold a use, the outermost first: a directive that opens one like it, and its macro."""
    opened: list[tuple[Chunk, Token, bool]] = []
    conditional = use.part.stretch.conditional
    while conditional is not None and not _is_outermost(conditional, is_guarded):
        opened.insert(0, (conditional.chunk, conditional.directive, conditional.has_else))
        conditional = conditional.outer
    chunk = use.part.chunk
    for token in chunk.tokens if chunk.directives else []:
        if token.kind == DIRECTIVE and token.start < use.offset:
            if token.text in OPENING:
                opened.append((chunk, token, False))
            elif token.text == "#else" and opened:
                opened[-1] = (opened[-1][0], opened[-1][1], True)
            elif token.text == "#endif" and opened:
                opened.pop()
    branches: list[tuple[str, str]] = []
    for holder, directive, is_else in opened:
        index = holder.tokens.index(directive)
        if directive.text != "#if" and directive_end(holder.tokens, index) == index + 3:
            name = holder.tokens[index + 1].text
            branches.append((f"#ifdef {name}" if (directive.text == "#ifdef") != is_else else f"#ifndef {name}", name))
    return branches


def _last_setting(snapshot: Snapshot, header: Header, tested: list[str], is_guarded: bool) -> int | None:
    """Finds the last chunk that sets a macro which the header tests or defines, itself or through an include.

    Gives its index, or that of the `#endif` after it; -1 if there is none; and None if a later file would clash.
    """
    unit, chunks = snapshot.unit, snapshot.document.chunks
    parts = unit.sources.parts
    last = -1
    for name in [*header.macro_names, *tested]:
        macros = [macro for _, macro in unit.sources.macros.history.get(name, []) if macro is not None]
        active = [parts[macro.chunk] for macro in macros if macro.chunk is not None]
        for definer in active + unit.inactive_text.definers(name):
            number = definer.stretch.number
            if header.unit.document(definer.document.path) or number < unit.sources.documents[snapshot.document].number:
                continue
            index = bisect_right(chunks, number, key=lambda chunk: parts[chunk].stretch_after.number)
            if index < len(chunks):
                last = max(last, index)
            elif any(header.clashes_with(macro) for macro in macros):
                return None
    while 0 <= last < len(chunks) - 1 and not _is_outermost(parts[chunks[last]].stretch_after.conditional, is_guarded):
        last += 1
    return last


def _below(snapshot: Snapshot, index: int, lines: list[str]) -> TextEdit:
    """Adds lines after a chunk and its trailing comment. A blank line parts them from anything but an include."""
    chunk, ending = snapshot.document.chunks[index], snapshot.document.line_ending()
    end = len(chunk.text.rstrip("\r\n"))
    is_apart = chunk.directives != ["#include"] and (chunk.directives != ["#define"] or len(chunk.tokens) == 3)
    text = (
        ending * (1 + is_apart)
        + ending.join(lines)
        + ("" if end < len(chunk.text) or index + 1 == len(snapshot.document.chunks) else ending)
    )
    return TextEdit(snapshot.document.location(chunk, end, end), text)


def _at_top(snapshot: Snapshot, lines: list[str]) -> TextEdit:
    """Adds lines above the first item and its documentation, but below the comments on the file."""
    document = snapshot.document
    first, ending = document.chunks[0], document.line_ending()
    end = line_start(first.text, first.known_tokens[0].start) if first.known_tokens else 0
    comments = comments_between(first.text, 0, end)
    offset = 1 if first.text.startswith("\ufeff") else 0
    for index, (_, stop) in enumerate(comments):
        following = comments[index + 1][0] if index + 1 < len(comments) else end
        line_ends = list(LINE_END.finditer(first.text, stop, following))
        if len(line_ends) > 1:
            offset = line_ends[1].end()
    line, column = document.position(first, offset)
    is_blank = LINE_END.match(first.text, offset) is not None
    return TextEdit(Location(document.path, line, column, line, column), ending.join(lines) + ending * (2 - is_blank))
