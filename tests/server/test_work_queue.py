"""The work queue, on a clock that each step of a job moves on by a millisecond."""

import itertools
import time
from collections import Counter

import pytest

from cix_lsp.executor import QueueExecutor
from cix_lsp.work_queue import Priority, WorkQueue


class Clock:
    def __init__(self):
        self.log = []

    def now(self):
        return len(self.log) / 1024

    def job(self, name, count=None):
        try:
            for _ in itertools.islice(itertools.count(), count):
                self.log.append(name)
                yield
        except GeneratorExit:
            self.log.append(f"{name} closed")
            raise


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(time, "monotonic", clock.now)
    return clock


@pytest.fixture
def queue():
    return WorkQueue(3 / 1024, 10 / 1024)


def drain(queue):
    while not queue.is_empty():
        queue.run_slice()


def test_jobs_of_one_priority_take_turns_of_one_slice(clock, queue):
    queue.start(clock.job("a", 7))
    assert "".join(clock.log) == "aaa"
    queue.start(clock.job("b", 7))
    drain(queue)
    assert "".join(clock.log) == "aaabbbaaabbbab"


def test_short_work_of_a_higher_priority_goes_first(clock, queue):
    for name, priority in [("i", Priority.IDLE), ("b", Priority.BACKGROUND), ("f", Priority.FOREGROUND)]:
        queue.add(clock.job(name, 5), priority)
    drain(queue)
    assert "".join(clock.log) == "fffffbbbbbiiiii"


def test_endless_work_starves_nothing(clock, queue):
    for priority in Priority:
        queue.add(clock.job(priority), priority)
    for _ in range(200):
        queue.run_slice()
    shares = Counter(clock.log)
    assert shares[Priority.FOREGROUND] > 2 * shares[Priority.BACKGROUND] > 4 * shares[Priority.IDLE] > 0


def test_a_job_may_lengthen_its_slice(clock, queue):
    def build():
        queue.lengthen_slice()
        yield from clock.job("a")

    queue.start(build())
    assert len(clock.log) == 10
    queue.run_slice()
    assert len(clock.log) == 13


def test_a_job_may_step_back_after_its_urgent_part(clock, queue):
    def diagnose():
        clock.log.append("urgent ")
        queue.set_priority(Priority.IDLE)
        queue.end_slice()
        yield
        clock.log.append(" deep")

    queue.start(diagnose())
    queue.add(clock.job("b", 5), Priority.BACKGROUND)
    drain(queue)
    assert "".join(clock.log) == "urgent bbbbb deep"


def test_a_fault_ends_one_job_and_is_logged(clock, queue, caplog):
    faulty = queue.add((1 // 0 for _ in "x"), Priority.FOREGROUND)
    queue.add(clock.job("a", 2), Priority.FOREGROUND)
    drain(queue)
    assert faulty.has_ended and clock.log == ["a", "a"] and "ZeroDivisionError" in caplog.text


def test_cancelling_a_request_unwinds_its_handler(clock, queue):
    executor = QueueExecutor(queue, lambda: "id")
    reply = executor.submit(clock.job, "a")
    assert executor.pending == {"id"} and reply.cancel()
    drain(queue)
    assert clock.log == ["a", "a", "a", "a closed"] and not executor.pending
