"""Makes `Steps` of work that is no generator, by running it on a stack of its own.

Python has no such coroutines, so a fiber is a thread. But only one of it and its caller ever runs: they hand a turn
back and forth, and nothing needs a lock. This module is never compiled, since a compiled generator that is dropped
does not run its `finally` clauses.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Generic

from cix.source.interrupts import Pausing
from cix.source.steps import Result, Steps

# As deep as a main thread's, for the nesting that the limits allow.
_STACK_BYTES = 16 << 20


class _GivenUp(BaseException):
    pass


def in_fiber(work: Callable[[], Result], may_repeat: bool = True) -> Steps[Result]:
    """Does the work, and yields at an `allow_interrupts` in it whenever the caller's slice of time is spent.

    The work may be given up at any such point. Most work is too short to reach one, so any that may be begun again
    is first tried without a thread.
    """
    is_due = Pausing.is_due
    if is_due is None or Pausing.pause is not None:
        return work()
    if may_repeat:
        Pausing.pause = _give_up
        try:
            return work()
        except _GivenUp:
            pass
        finally:
            Pausing.pause = None
    fiber = _Fiber(work, is_due)
    try:
        while fiber.resume():
            yield
    finally:
        fiber.give_up()
    return fiber.result()


def _give_up() -> None:
    raise _GivenUp


class _Fiber(Generic[Result]):
    def __init__(self, work: Callable[[], Result], is_due: Callable[[], bool]) -> None:
        import threading

        self._is_due = is_due
        self._is_given_up = self._has_ended = False
        self._results: list[Result] = []
        self._errors: list[BaseException] = []
        self._own_turn, self._callers_turn = threading.Semaphore(0), threading.Semaphore(0)
        usual_size = threading.stack_size(_STACK_BYTES)
        self._thread = threading.Thread(target=self._run, args=(work,), name="fiber", daemon=True)
        self._thread.start()
        threading.stack_size(usual_size)

    def resume(self) -> bool:
        """Lets the work run until it pauses or ends, and says whether it has only paused."""
        outer, Pausing.pause = Pausing.pause, self._pause
        self._own_turn.release()
        self._callers_turn.acquire()
        Pausing.pause = outer
        if self._has_ended:
            self._thread.join()
        return not self._has_ended

    def give_up(self) -> None:
        if not (self._has_ended or sys.is_finalizing()):
            self._is_given_up = True
            self.resume()

    def result(self) -> Result:
        if self._errors:
            raise self._errors.pop()
        return self._results.pop()

    def _run(self, work: Callable[[], Result]) -> None:
        self._own_turn.acquire()
        try:
            self._results.append(work())
        except _GivenUp:
            pass
        except BaseException as error:
            self._errors.append(error)
        self._has_ended = True
        self._callers_turn.release()

    def _pause(self) -> None:
        if not self._is_given_up and self._is_due():
            self._callers_turn.release()
            self._own_turn.acquire()
        if self._is_given_up:
            raise _GivenUp
