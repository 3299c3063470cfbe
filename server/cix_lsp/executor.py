"""Runs requests' handlers for pygls, on the work queue where pygls would use a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Future
from functools import partial
from typing import Any, Final

from cix.source.steps import Steps
from cix_lsp.encoded import Encoded, encode
from cix_lsp.errors import for_client
from cix_lsp.work_queue import Job, WorkQueue


class QueueExecutor:
    """A handler gives its result, or `Steps` that end in it. pygls replies when the future is done, or cancels it."""

    def __init__(self, queue: WorkQueue, current_id: Callable[[], object]) -> None:
        # The ids of the requests that are still being answered.
        self.pending: Final[set[object]] = set()
        self._queue: Final = queue
        self._current_id: Final = current_id

    def submit(self, handler: Callable[[Any], object], params: object) -> Future[Encoded]:
        reply: Future[Encoded] = Future()
        job = self._queue.start(_answer(handler, params, reply))
        if not job.has_ended:
            id = self._current_id()
            self.pending.add(id)
            reply.add_done_callback(partial(self._forget, id, job))
        return reply

    def _forget(self, id: object, job: Job, reply: Future[Encoded]) -> None:
        self.pending.discard(id)
        if reply.cancelled():
            job.cancel()


def _answer(handler: Callable[[Any], object], params: object, reply: Future[Encoded]) -> Steps[None]:
    """Runs a handler, and encodes its result, because pygls sends no reply at all for one that it cannot encode."""
    try:
        result: Any = handler(params)
        if isinstance(result, Generator):
            result = yield from result
        encoded = encode(result)
    except Exception as error:
        reply.set_exception(for_client(error))
    else:
        reply.set_result(encoded)
