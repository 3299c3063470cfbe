"""Finding the file that a program shares with many others, and on which they should share the work."""

from __future__ import annotations

from typing import Final

from cix.source.files import FileError
from cix.workspace.files import Files
from cix.workspace.includes import IncludeGraph

# So few programs are better off with a unit each, in which an edit of their library costs only what it touches.
_FEW_PROGRAMS: Final = 8


class Library:
    """The longest of a program's files that many programs include."""

    def __init__(self, path: str, outweighs_program: bool) -> None:
        self.path: Final = path
        # Whether the program's own files are so short beside the shared ones that their results are not worth keeping.
        self.outweighs_program: Final = outweighs_program


def library_of(root: str, graph: IncludeGraph, files: Files) -> Library | None:
    paths = graph.below(root)
    shared = [(_line_count(files, path), path) for path in paths if len(graph.roots(path)) > _FEW_PROGRAMS]
    if not shared:
        return None
    shared_lines = sum([lines for lines, _ in shared])
    own_lines = sum([_line_count(files, path) for path in paths]) - shared_lines
    return Library(max(shared)[1], 2 * own_lines <= shared_lines)


def _line_count(files: Files, path: str) -> int:
    try:
        document = files.document(path)
    except FileError:
        return 0
    return document.line_of(document.chunks[-1]) + document.chunks[-1].line_ends
