"""Work that pauses in the middle of a call, and the long replies and the freeing that go with it."""

import itertools
import json
import threading
import weakref

import pytest

from benchmarks.hovers import runnable
from cix.source.fibers import in_fiber
from cix.source.freeing import free_in_steps
from cix.source.interrupts import Pausing, Unbroken, allow_interrupts
from cix.source.lines import joined_lines, paced_lines, split_lines
from cix.source.steps import finish
from cix_lsp.encoded import Pieces, encode_in_steps, run
from tests.support.garbage import leaving_no_cycle
from tests.support.in_process import Session


@pytest.fixture
def always_due(monkeypatch):
    monkeypatch.setattr(Pausing, "is_due", lambda: True)


def counting(log, count=3):
    try:
        for number in range(count):
            log.append(number)
            allow_interrupts()
        return "done"
    finally:
        log.append("end")


def test_a_fiber_runs_only_while_its_caller_waits(always_due):
    log = []
    for _ in in_fiber(lambda: counting(log), may_repeat=False):
        log.append("pause")
    assert log == [0, "pause", 1, "pause", 2, "pause", "end"]
    assert finish(in_fiber(lambda: counting([]))) == "done"


def test_work_that_cannot_pause_needs_no_thread(always_due):
    def work():
        with Unbroken():
            allow_interrupts()
        return threading.current_thread()

    assert finish(in_fiber(work)) is threading.current_thread()


def test_a_fiber_that_is_dropped_unwinds_and_leaves_nothing(always_due):
    log, threads = [], threading.active_count()
    with leaving_no_cycle():
        steps = in_fiber(lambda: counting(log), may_repeat=False)
        next(steps)
        del steps
    assert log == [0, "end"] and threading.active_count() == threads and Pausing.pause is None


def test_an_exception_reaches_the_caller(always_due):
    with pytest.raises(ZeroDivisionError):
        finish(in_fiber(lambda: counting([]) and 1 // 0))


@pytest.mark.parametrize("count", [0, 1, 1_000, 300_000])
def test_a_result_of_any_length_is_the_same_json(count):
    value = {"text": 'é"😀\n' * count, "data": list(range(count)), "none": None, "empty": {}}
    encoded = finish(encode_in_steps(value | {"parts": [run([]), run([1, 2]), run([]), run([3])], "no": [run([])]}))
    assert isinstance(encoded, Pieces) == (count > 1_000)
    text = b"".join(encoded.pieces) if count > 1_000 else encoded.text
    assert json.loads(text) == value | {"parts": [1, 2, 3], "no": []}


@pytest.mark.parametrize("count", [0, 1, 4_096, 9_000])
def test_lines_in_batches_are_the_same_lines(count):
    text = "ab\r\n\rc\n" * count
    assert list(paced_lines(text)) == split_lines(text)
    assert joined_lines(["a"] * count) == "a\n" * count


def test_freeing_goes_in_batches_and_spares_what_is_shared():
    class Piece:
        pass

    shared, holder = [Piece()], Piece()
    holder.tables = [{number: Piece() for number in range(2_000)}, shared]
    alive = weakref.WeakSet(holder.tables[0].values())
    steps = free_in_steps([holder])
    del holder
    counts = [2_000, *[len(alive) for _ in steps], 0]
    assert max(before - after for before, after in itertools.pairwise(counts)) <= 200
    assert len(shared) == 1


def test_a_program_that_is_edited_while_it_loads_or_links_runs_as_it_stands(tmp_path):
    text = runnable(500).files["main.cix"].replace("void main() {", "void main() { @out(1);")
    threads = threading.active_count()
    for steps in (3, 150, 420):
        session = Session(tmp_path)
        session.open("main.cix", text)
        argument = {"uri": session.uri("main.cix"), "target": "spu"}
        session.start_request("workspace/executeCommand", command="cix.run", arguments=[argument])
        session.work(steps)
        session.change("main.cix", text.replace("@out(1)", "@out(2)"))
        assert session.reply()["result"]["stdout"].strip() == "2"
        assert session.messages() == {} and threading.active_count() == threads


def test_a_hover_gets_in_while_its_own_program_loads(tmp_path):
    session = Session(tmp_path)
    program = runnable(1_500)
    session.open("main.cix", program.files["main.cix"])
    session.work(2)
    assert any(thread.name == "fiber" for thread in threading.enumerate())
    document = {"uri": session.uri("main.cix")}
    assert session.request("textDocument/hover", textDocument=document, position=program.position("value_0("))["result"]
    assert session.messages() == {}
    assert [len(listeners) for listeners in session.workspace.files.listeners.values()] == [1]
