"""Which files a command means when it is given folders, or no path at all."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.errors import UsageError
from cix.source.files import current_folder
from cix.source.rendering import display_path
from cix.source.steps import finish
from cix.workspace.discovery import search
from cix.workspace.files import Files, canonical, is_inside
from cix.workspace.projects import Project, Projects
from cix.workspace.settings import SETTINGS_FILE

USUAL_MAIN: Final = "main.cix"


def main_file(written: str | None) -> str:
    """The canonical path of the program that a file, a folder or nothing stands for. Raises `UsageError`."""
    matches = _expanded(written or os.curdir)
    if len(matches) > 1:
        raise UsageError(f"{written} matches {len(matches):,} files: name one")
    path = canonical(os.path.abspath(matches[0]))
    if written and not os.path.isdir(path):
        return path
    project, own = _project_around(path), os.path.join(path, USUAL_MAIN)
    if project.folder != path and (written or project.folder is None) and os.path.isfile(own):
        return canonical(own)
    if project.folder is None:
        raise UsageError(f"there is no {USUAL_MAIN} in {written or 'this folder'}, and no project: name a file")
    main = project.settings.main or os.path.join(project.folder, USUAL_MAIN)
    if not os.path.isfile(main):
        file = display_path(os.path.join(project.folder, SETTINGS_FILE))
        if project.diagnostics:
            raise UsageError(f"{file}:{project.diagnostics[0].location.line + 1}: {project.diagnostics[0].message}")
        raise UsageError(f"there is no file {display_path(main)}: set `main` in {file}, or name a file")
    return canonical(main)


def files_in(paths: list[str], follows_links: bool = True, may_be_empty: bool = False) -> list[str]:
    """The paths, with each folder replaced by the source files below it. No path at all stands for the project.

    Unless it `follows_links`, it leaves out a link to a file outside the folder. Raises `UsageError`.
    """
    files: list[str] = []
    for path in [match for written in paths for match in _expanded(written)] or [_project_folder()]:
        if path == "-" or not os.path.isdir(path):
            files.append(path)
            continue
        folder = canonical(os.path.abspath(path))
        listing = finish(search(folder, True))
        for top, limit in listing.cut_short.items():
            raise UsageError(f"{display_path(top)} has more than the limit of {limit:,} folders: name some of them")
        if listing.unreadable:
            raise UsageError(f"cannot read {display_path(min(listing.unreadable))}")
        if not listing.sources and not may_be_empty:
            raise UsageError(f"there is no Cix source in {path}")
        here = os.path.join(current_folder(), "")
        files += sorted(
            [each.removeprefix(here) for each in listing.sources if follows_links or is_inside(each, folder)]
        )
    return list(dict.fromkeys(files))


def _expanded(written: str) -> list[str]:
    """Expands `*`, `?` and `**` on Windows, where no shell does, and no name can hold them. Raises `UsageError`."""
    if os.name != "nt" or {"*", "?"}.isdisjoint(os.path.splitdrive(written)[1]):
        return [written]
    import glob

    matches = sorted(glob.glob(written.replace("[", "[[]"), recursive=True))
    if not matches:
        raise UsageError(f"no file matches {written}")
    return matches


def _project_folder() -> str:
    folder = _project_around(canonical(os.getcwd())).folder
    if folder is None:
        raise UsageError(f"there is no {SETTINGS_FILE} in this folder or above it: name files, or a folder such as `.`")
    return folder


def _project_around(folder: str) -> Project:
    return Projects(Files()).of(os.path.join(folder, USUAL_MAIN))
