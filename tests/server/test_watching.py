"""The system's events, with no poll to fall back on."""

import shutil
import time
from unittest import mock

import pytest

from cix_lsp.watching import Watcher
from tests.support.editor import PATIENCE
from tests.support.in_process import Session
from tests.support.on_disk import write_files


def test_events_bring_every_kind_of_change(tmp_path):
    def until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, session.shown
            time.sleep(0.01)
            watcher.look_if_due()
            session.work()

    def shows(*names):
        until(lambda: set(session.shown) == set(names))

    folder = tmp_path / "work"
    many = {f"many/{number}.cix": "int n" for number in range(50)}
    write_files(folder, {"main.cix": '#include "new/part.inc"\nfloat x;', **many})
    session = Session(folder)
    watcher = Watcher(session.server)
    until(lambda: watcher._events.observed and watcher._events.burst_end() is None)
    watcher._next_poll = float("inf")
    shutil.rmtree(folder / "many")
    shows("main.cix")
    write_files(tmp_path, {"new/part.inc": "", "new/other.cix": "int n"})
    (tmp_path / "new").rename(folder / "new")
    shows("new/other.cix")
    write_files(folder, {"new/other.cix": "int m;", "new/part.inc": "int k"})
    shows("new/part.inc")
    write_files(folder, {"cix.toml": 'target = "spu"', "new/part.inc": ""})
    shows("main.cix")
    write_files(folder, {"saved.tmp": "int x;"})
    (folder / "saved.tmp").replace(folder / "main.cix")
    shows()


@pytest.mark.parametrize("is_trusted", [False, True])
def test_a_poll_looks_only_where_no_watch_does(tmp_path, is_trusted):
    folder = tmp_path / "work"
    write_files(tmp_path, {"work/main.cix": '#include "../far.cix"\nint m = N;', "far.cix": "#define N 1"})
    session = Session(folder)
    assert session.messages() == {}
    write_files(tmp_path, {"work/new.cix": "int n", "far.cix": ""})
    folders = session.server.folders
    changes = list(folders.find_changes(list(folders.searches().values()) if is_trusted else []))
    assert changes.count(True) == 1
    session.server.has_changed = True
    assert set(session.messages()) == {"main.cix"} | (set() if is_trusted else {"new.cix"})


@pytest.mark.parametrize("is_wanted", [False, True])
def test_a_client_that_asks_hears_once_of_a_change_on_disk(tmp_path, is_wanted):
    write_files(tmp_path, {"main.cix": "int n;"})
    session = Session(tmp_path, {"experimental": {"didChangeOnDisk": is_wanted}})
    session.work()
    write_files(tmp_path, {"main.cix": "int other;"})
    with mock.patch.object(session, "write") as write:
        session.look_at_disk()
        session.work()
    assert sum(b"cix/didChangeOnDisk" in call.args[0] for call in write.call_args_list) == is_wanted
