"""What a real disk does only rarely: a change within one tick of its clock, or in mid-request, and a refusal."""

import errno
import os

import pytest

from cix.source.steps import finish
from cix.workspace import discovery, files
from cix.workspace.workspace import Workspace
from cix_lsp.errors import RequestFailed
from cix_lsp.freshness import from_current_files
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection
from tests.support.on_disk import rewrite_unnoticed, write_files

MAIN = '#include "part.cix"'


@pytest.fixture
def main(tmp_path):
    write_files(tmp_path, {"main.cix": MAIN, "part.cix": "", "other.cix": " " * len(MAIN)})
    return tmp_path / "main.cix"


def programs_holding(workspace, path):
    return [root for root in workspace.possible_roots(path) if workspace.unit_of_root(root).document(path) is not None]


@pytest.mark.parametrize("is_read_between", [False, True])
def test_a_change_within_one_tick_of_the_disks_clock_is_found(tmp_path, main, monkeypatch, is_read_between):
    real = files._stamp
    monkeypatch.setattr(files, "_stamp", lambda path: (0, 0, 0, 0) if path.endswith(".cix") else real(path))
    workspace, part, other = Workspace(), str(tmp_path / "part.cix"), tmp_path / "other.cix"
    workspace.set_known([str(main), str(other)])
    assert len(programs_holding(workspace, part)) == 1
    workspace.files.forget_read_ahead()
    rewrite_unnoticed(other, MAIN)
    if is_read_between:
        workspace.files.document(str(other))
    assert workspace.reread(workspace.files.watched_paths())
    assert len(programs_holding(workspace, part)) == 2
    assert not workspace.reread(workspace.files.watched_paths())


def test_work_is_done_again_if_a_file_changes_under_it_but_not_for_ever(main):
    def work():
        text = server.workspace.files.document(str(main)).text()
        yield
        if versions:
            main.write_text(versions.pop())
        return text

    server, versions = CixServer(Connection(-1, -1)), ["int last;"]
    assert finish(from_current_files(server, [], work)) == "int last;"
    versions += [f"int n{number};" for number in range(10)]
    with pytest.raises(RequestFailed, match="keep changing"):
        finish(from_current_files(server, [], work))


def test_a_folder_that_may_not_be_read_is_recorded_and_hides_nothing_else(tmp_path, monkeypatch):
    def scandir(folder):
        if folder.endswith("locked"):
            raise PermissionError(errno.EACCES, "permission denied")
        return real(folder)

    real = os.scandir
    write_files(tmp_path, {"locked/a.cix": "", "open/b.cix": ""})
    monkeypatch.setattr(os, "scandir", scandir)
    listing = finish(discovery.search(str(tmp_path), True))
    assert (listing.sources, listing.unreadable) == ({str(tmp_path / "open/b.cix")}, {str(tmp_path / "locked")})
