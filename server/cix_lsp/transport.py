"""The protocol's frames, on two file descriptors."""

from __future__ import annotations

import logging
import os
import re
import threading
from queue import Empty, SimpleQueue
from typing import Final

_LENGTH: Final = re.compile(rb"content-length:[ \t]*(\d{1,20})[^\n]*\n(?:[^\r\n]+\r?\n){0,8}\r?\n", re.IGNORECASE)
# Room for the largest file, with every character escaped.
_MAX_MESSAGE_BYTES: Final = 1 << 29
_MAX_HEADER_BYTES: Final = 4096

logger = logging.getLogger(__name__)


class Inbox:
    """A thread reads ahead, so that the server can see all the edits that are waiting before it checks any."""

    def __init__(self, descriptor: int) -> None:
        self.is_closed = False
        self._descriptor: Final = descriptor
        self._queue: Final[SimpleQueue[list[bytes] | None]] = SimpleQueue()
        threading.Thread(target=self._read, name="inbox", daemon=True).start()

    def take(self, timeout: float) -> list[bytes]:
        """Every message that has arrived, after waiting up to `timeout` seconds for the first."""
        messages: list[bytes] = []
        try:
            batch = self._queue.get(timeout=timeout) if timeout > 0 else self._queue.get_nowait()
            while batch is not None:
                messages += batch
                if self._queue.empty():
                    return messages
                batch = self._queue.get_nowait()
            self.is_closed = True
        except Empty:
            pass
        return messages

    def _read(self) -> None:
        buffer = bytearray()
        try:
            while data := os.read(self._descriptor, 1 << 16):
                buffer += data
                if messages := _take_frames(buffer):
                    self._queue.put(messages)
        except OSError:
            logger.warning("cannot read from the editor any more")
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


class Outbox:
    """Has the methods of the writer that pygls expects."""

    def __init__(self, descriptor: int) -> None:
        self.is_closed = False
        self._descriptor: Final = descriptor

    def write(self, data: bytes) -> None:
        frame = memoryview(b"Content-Length: %d\r\n\r\n%b" % (len(data), data))
        try:
            while frame:
                frame = frame[os.write(self._descriptor, frame) :]
        except OSError:
            self.is_closed = True

    def close(self) -> None:
        self.is_closed = True
