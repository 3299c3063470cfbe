"""The frames of the language server's protocol and of the debug adapter's, on two file descriptors."""

from __future__ import annotations

import logging
import os
import re
import select
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Final

from mypy_extensions import mypyc_attr

_LENGTH: Final = re.compile(rb"content-length:[ \t]*(\d{1,20})[^\n]*\n(?:[^\r\n]+\r?\n){0,8}\r?\n", re.IGNORECASE)
# Room for the largest file, with every character escaped.
_MAX_MESSAGE_BYTES: Final = 1 << 29
_MAX_HEADER_BYTES: Final = 4096
_READ_BYTES: Final = 1 << 16
# How long a client that seems to have more to write is given to go on.
_REFILL_SECONDS: Final = 0.002

logger = logging.getLogger(__name__)


def connect_standard_streams() -> Connection:
    """Gives the protocol standard output to itself: anything else that is written there goes to standard error."""
    connection = connect(sys.stdin.fileno(), os.dup(sys.stdout.fileno()))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return connection


def connect(input: int, output: int) -> Connection:
    """Makes a polled connection where that is possible, and otherwise one with a reading thread.

    Windows cannot poll a pipe, and a terminal that is made non-blocking stays so for the shell.
    """
    can_poll = os.name == "posix" and not os.isatty(output)
    return PolledConnection(input, output) if can_poll else ThreadedConnection(input, output)


@mypyc_attr(allow_interpreted_subclasses=True)
class Connection:
    """Reads and writes framed messages.

    Each kind goes on reading while a write waits, since a client may finish its own writing before it reads.
    """

    def __init__(self, input: int, output: int) -> None:
        self.is_closed = False
        self.input: Final = input
        self.output: Final = output
        self._unframed: Final = bytearray()

    def take(self, timeout: float) -> list[bytes]:
        """Every message that has arrived, after waiting up to `timeout` seconds for the first."""
        raise NotImplementedError

    def wake(self) -> None:
        """Ends the wait of the present or the next `take`. Any thread may call this."""

    def write(self, data: bytes) -> None:
        self._write_all(b"Content-Length: %d\r\n\r\n%b" % (len(data), data))

    def write_pieces(self, pieces: list[bytes]) -> None:
        """Writes one message without joining it."""
        self._write_all(b"Content-Length: %d\r\n\r\n" % sum([len(piece) for piece in pieces]))
        for piece in pieces:
            self._write_all(piece)

    def _write_all(self, data: bytes) -> None:
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self._write_some(rest) :]
        except OSError:
            self.is_closed = True

    def close(self) -> None:
        self.is_closed = True

    def _write_some(self, data: memoryview) -> int:
        return os.write(self.output, data)

    def _read_some(self, messages: list[bytes]) -> int:
        """Adds the messages that one read completes, and gives the number of bytes: 0 at the end of the input."""
        try:
            data = os.read(self.input, _READ_BYTES)
        except OSError:
            logger.warning("cannot read from the editor any more")
            return 0
        self._unframed.extend(data)
        messages += _take_frames(self._unframed)
        return len(data)


class PolledConnection(Connection):
    """Polls with `select`, since waking a thread for each message would take longer than most answers."""

    def __init__(self, input: int, output: int) -> None:
        super().__init__(input, output)
        self._was_blocking: Final = os.get_blocking(output)
        os.set_blocking(output, False)
        self._arrived: list[bytes] = []
        # Empty once the input has ended.
        self._inputs = [input]
        self._alarm, self._alarm_input = os.pipe()
        os.set_blocking(self._alarm_input, False)

    def take(self, timeout: float) -> list[bytes]:
        if self._arrived or timeout < 0:
            timeout = 0.0
        while self._inputs and self._has_input(timeout):
            # A long message or a burst is taken whole, and not a pipeful between each two steps of other work.
            if self._read() < _READ_BYTES and not self._unframed:
                break
            timeout = _REFILL_SECONDS
        self.is_closed = self.is_closed or not self._inputs
        messages, self._arrived = self._arrived, []
        return messages

    def wake(self) -> None:
        with suppress(BlockingIOError):
            os.write(self._alarm_input, b"!")

    def close(self) -> None:
        super().close()
        os.set_blocking(self.output, self._was_blocking)  # Whoever started us may write there too.

    def _write_some(self, data: memoryview) -> int:
        try:
            return os.write(self.output, data)
        except BlockingIOError:
            if select.select(self._inputs, [self.output], [])[0]:
                self._read()
            return 0

    def _has_input(self, timeout: float) -> bool:
        ready = select.select([self.input, self._alarm], [], [], timeout)[0]
        if self._alarm in ready:
            os.read(self._alarm, _READ_BYTES)
        return self.input in ready

    def _read(self) -> int:
        size = self._read_some(self._arrived)
        if size == 0:
            self._inputs = []
        return size


class ThreadedConnection(Connection):
    def __init__(self, input: int, output: int) -> None:
        super().__init__(input, output)
        # None stands for the end of the input.
        self._queue: Final[SimpleQueue[list[bytes] | None]] = SimpleQueue()
        threading.Thread(target=self._read_ahead, name="reader", daemon=True).start()

    def take(self, timeout: float) -> list[bytes]:
        messages: list[bytes] = []
        if timeout <= 0:
            time.sleep(0)  # Lets the other thread run.
        try:
            batch = self._queue.get(timeout=timeout) if timeout > 0 else self._queue.get_nowait()
            while batch is not None:
                messages += batch
                batch = self._queue.get_nowait()
            self.is_closed = True
        except Empty:
            pass
        return messages

    def wake(self) -> None:
        self._queue.put([])

    def _read_ahead(self) -> None:
        messages: list[bytes] = []
        while self._read_some(messages) > 0:
            if messages:
                self._queue.put(messages)
                messages = []
        self._queue.put(None)


def _take_frames(buffer: bytearray) -> list[bytes]:
    """Removes the complete frames. Bytes before a header are skipped, so a wrong length costs only a message or two."""
    messages: list[bytes] = []
    position = 0
    while (header := _LENGTH.search(buffer, position)) is not None:
        length = int(header.group(1))
        if length > _MAX_MESSAGE_BYTES:
            logger.warning("ignoring a message that claims to have %d bytes", length)
            position = header.end()
        elif header.end() + length <= len(buffer):
            position = header.end() + length
            messages.append(bytes(buffer[header.end() : position]))
        else:
            position = header.start()
            break
    else:
        position = max(position, len(buffer) - _MAX_HEADER_BYTES)
    del buffer[:position]
    return messages
