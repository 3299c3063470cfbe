"""The one scheduler: long work runs here in slices of time, and the loop reads messages between the slices.

A job is a generator that yields after each natural piece of its work, such as an item or a file, however small.
The queue decides by the clock at which of those points to pause. Jobs take turns earliest deadline first, so a low
priority gets a smaller share of the time but never starves, even beside a program that runs for ever.
"""

from __future__ import annotations

import logging
import time
from enum import Enum
from heapq import heappop, heappush
from typing import Final

from cix.source.interrupts import Pausing
from cix.source.steps import Steps

logger = logging.getLogger(__name__)


class Priority(Enum):
    """Each value is how many seconds a job lets others go first before each of its slices."""

    # Someone is waiting: a request, or the diagnostics of the open files.
    FOREGROUND = 0.0
    # The diagnostics of the other files.
    BACKGROUND = 0.01
    # Nobody is waiting: looking at the disk, and indexing names.
    IDLE = 0.1


class Job:
    def __init__(self, steps: Steps[None], priority: Priority) -> None:
        self.steps: Final = steps
        self.priority = priority
        self.has_ended = False

    def cancel(self) -> None:
        """Ends the job at the `yield` where it has paused, running its `finally` clauses."""
        if not self.has_ended:
            self.has_ended = True
            self.steps.close()


class WorkQueue:
    def __init__(self, slice_seconds: float = 0.002, long_slice_seconds: float = 0.025) -> None:
        self.slice_seconds: Final = slice_seconds
        self._long_slice_seconds: Final = long_slice_seconds
        self._slice_end = 0.0
        self._running: Job | None = None
        # A heap. The count keeps equal deadlines in order, since some systems' clocks are coarse.
        self._waiting: Final[list[tuple[float, int, Job]]] = []
        self._count = 0

    def is_empty(self) -> bool:
        return not self._waiting

    def add(self, steps: Steps[None], priority: Priority) -> Job:
        """Queues a job, whose first slice waits its turn."""
        job = Job(steps, priority)
        self._wait(job)
        return job

    def start(self, steps: Steps[None]) -> Job:
        """Gives a foreground job its first slice at once, which is all that most need. No job may call this."""
        job = Job(steps, Priority.FOREGROUND)
        self._run(job)
        return job

    def run_slice(self) -> None:
        """Runs the job whose turn it is, if there is one, until it ends or the slice is spent."""
        while self._waiting:
            job = heappop(self._waiting)[2]
            if not job.has_ended:
                self._run(job)
                return

    def cancel_all(self) -> None:
        while self._waiting:
            self._waiting.pop()[2].cancel()

    def is_slice_spent(self) -> bool:
        """Whether the running job will be paused at its next `yield`."""
        return time.monotonic() >= self._slice_end

    def lengthen_slice(self) -> None:
        """Lets the running job go on for longer, so that small work answers for just the text that was asked about."""
        self._slice_end = time.monotonic() + self._long_slice_seconds

    def end_slice(self) -> None:
        """Has the running job paused at its next `yield`."""
        self._slice_end = 0.0

    def set_priority(self, priority: Priority) -> None:
        """Changes the running job's priority, for work whose later stages are less urgent."""
        assert self._running is not None
        self._running.priority = priority

    def _run(self, job: Job) -> None:
        self._running, Pausing.is_due = job, self.is_slice_spent
        self._slice_end = time.monotonic() + self.slice_seconds
        try:
            for _ in job.steps:
                if self.is_slice_spent():
                    self._wait(job)
                    return
        except Exception:
            logger.exception("background work failed")
        finally:
            self._running = Pausing.is_due = None
        job.has_ended = True

    def _wait(self, job: Job) -> None:
        self._count += 1
        heappush(self._waiting, (time.monotonic() + job.priority.value, self._count, job))
