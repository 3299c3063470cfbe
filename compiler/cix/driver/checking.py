"""Checking files of any language that has diagnostics."""

from __future__ import annotations

from cix.driver.errors import UsageError
from cix.driver.fitting import check_fit
from cix.source.diagnostics import Diagnostic
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX, language_of
from cix.source.locations import Location
from cix.source.rendering import display_path
from cix.workspace.files import is_inside
from cix.workspace.folders import Folders
from cix.workspace.verdicts import Verdicts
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


def check_files(workspace: Workspace, paths: list[str], folder: str | None) -> list[Diagnostic]:
    """The diagnostics of files and of all that they include, once each, from every program that holds them.

    Those programs are found as by an editor that has opened `folder`. Raises as `check_file` does.
    """
    sources = [path for path in paths if language_of(path) == CIX]
    for path in sources:
        workspace.files.document(path)
    workspace.set_known(sources)
    verdicts = Verdicts(workspace, _fail)
    verdicts.check_now(sources)
    strays = [path for path in sources if _is_stray(workspace, verdicts, path)]
    if strays:
        folders = Folders(workspace, lambda warning: None)
        if folder is not None and any(is_inside(path, folder) for path in strays):
            folders.add_folder(folder)
        folders.search_around(strays)
        workspace.set_known(workspace.known_paths() + sources)
        verdicts.check_now(sources)
    shown: set[str] = set()
    distinct: dict[str, Diagnostic] = {}
    for path in paths:
        is_source = language_of(path) == CIX
        for diagnostic in _in_and_below(workspace, verdicts, path, shown) if is_source else check_file(workspace, path):
            distinct.setdefault(repr(diagnostic), diagnostic)
    for path in sources:
        if verdicts.programs(path) == [path] and not verdicts.of(path).has_errors():
            for diagnostic in check_fit(workspace.visit(path), workspace.settings_for(path)):
                distinct.setdefault(repr(diagnostic), diagnostic)
    return list(distinct.values())


def _is_stray(workspace: Workspace, verdicts: Verdicts, path: str) -> bool:
    """Whether the file's includers must be looked for: none is known, and it does not build as it stands."""
    if verdicts.programs(path) != [path]:
        return False
    return verdicts.of(path).has_errors() or workspace.visit(path).owner("main") is None


def _in_and_below(workspace: Workspace, verdicts: Verdicts, path: str, shown: set[str]) -> list[Diagnostic]:
    """Lists in source order the diagnostics of a file, its includes and its settings, but for the files in `shown`."""
    below = workspace.included_paths(path)
    order: dict[Location, int] = {}
    for root in verdicts.programs(path):
        left_out = shown | (workspace.included_paths(root) - below)
        for diagnostic in verdicts.of(root).diagnostics:
            if diagnostic.location.path not in left_out:
                order.setdefault(diagnostic.location, len(order))
    files = {location.path for location in order}
    shown |= files
    found = [diagnostic for file in sorted(files) for diagnostic in verdicts.diagnostics_in(file)]
    return sorted(found, key=lambda diagnostic: order.get(diagnostic.location, len(order)))


def _fail(error: Exception, root: str) -> None:
    raise error
