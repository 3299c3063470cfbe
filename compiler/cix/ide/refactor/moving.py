"""Keeping includes true when files or folders move."""

from __future__ import annotations

import os

from cix.source.diagnostics import TextEdit
from cix.source.files import FileError
from cix.syntax.lexing.tokens import PATH
from cix.workspace.files import LIBRARY, canonical, is_inside
from cix.workspace.workspace import Workspace


def include_edits(workspace: Workspace, paths: list[str], moves: dict[str, str]) -> list[TextEdit]:
    """Mends the includes that moving files would break.

    Edits to the files at `paths`, to be made before the moves. Inactive includes are mended too.
    """
    edits: list[TextEdit] = []
    for path in paths:
        try:
            document = workspace.files.document(path)
        except FileError:
            continue
        folders = workspace.settings_for(path).include_folders
        for chunk in document.chunks:
            for token in [token for token in chunk.tokens if token.kind == PATH] if chunk.directives else []:
                name = token.text[1:-1]
                included = workspace.files.find_include(name, path, folders)
                new = name if included is None else _new_name(name, path, included, folders, moves)
                if new != name:
                    edits.append(TextEdit(document.location(chunk, token.start + 1, token.end - 1), new))
    return edits


def _new_name(name: str, includer: str, included: str, folders: list[str], moves: dict[str, str]) -> str:
    target, base = _moved(included, moves), os.path.dirname(_moved(includer, moves))
    if target == included and base == os.path.dirname(includer):
        return name
    if not _finds(os.path.dirname(includer), name, included):
        # A name that went by an include folder still does, if it can.
        usable = [each for each in [*folders, LIBRARY] if _finds(each, name, included) and is_inside(target, each)]
        base = usable[0] if usable else base
    if _spelled(base, name) == target:
        return name
    try:
        return (target if os.path.isabs(name) else os.path.relpath(target, base)).replace(os.sep, "/")
    except ValueError:  # No relative path leads to another drive.
        return target.replace(os.sep, "/")


def _moved(path: str, moves: dict[str, str]) -> str:
    for old, new in moves.items():
        if path == old or is_inside(path, old):
            return new + path[len(old) :]
    return path


def _finds(folder: str, name: str, path: str) -> bool:
    return canonical(_spelled(folder, name)) == path


def _spelled(folder: str, name: str) -> str:
    return os.path.normpath(os.path.join(folder, name.replace("\\", "/")))
