"""Checking a file of any language that has diagnostics."""

from __future__ import annotations

from cix.driver.errors import UsageError
from cix.source.diagnostics import Diagnostic
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX, language_of
from cix.source.rendering import display_path
from cix.workspace.workspace import Workspace


def check_file(workspace: Workspace, path: str) -> list[Diagnostic]:
    """A file's diagnostics; for Cix, those of its whole unit. Raises `FileError` or `UsageError`."""
    language = language_of(path)
    if language == CIX:
        return workspace.unit(path).diagnostics()
    if language not in ASSEMBLY_LANGUAGES:
        raise UsageError(f"cannot check {display_path(path)}: by its ending, it is neither Cix source nor assembly")
    from cix.driver.assembly import AssemblyFile

    return workspace.settings_mistakes(path) + AssemblyFile(workspace, path, language).diagnostics()
