"""Checking a file of any language that has diagnostics."""

from __future__ import annotations

from cix.source.diagnostics import Diagnostic
from cix.source.languages import ASSEMBLY_LANGUAGES, language_of
from cix.workspace.workspace import Workspace


def check_file(workspace: Workspace, path: str) -> list[Diagnostic]:
    """For Cix, those of the file's whole unit. Raises `FileError`."""
    language = language_of(path)
    if language not in ASSEMBLY_LANGUAGES:
        return workspace.unit(path).diagnostics()
    from cix.workspace.assembly import AssemblyFile

    return AssemblyFile(workspace, path, language).diagnostics()
