"""Standard output and standard error, as streams that never raise, so that trouble with one cuts no work short."""

from __future__ import annotations

import errno
import os
import sys
from io import TextIOWrapper
from typing import TextIO


class Stream(TextIOWrapper):
    """A standard stream that never raises. Once it cannot be written, it remembers why and drops all that follows."""

    def __init__(self, inherited: TextIO | None, is_needed: bool = False) -> None:
        """Wraps a stream of the process. One that was closed at the start is None, and fails if it `is_needed`."""
        mode = os.O_RDONLY if is_needed else os.O_WRONLY
        descriptor = os.open(os.devnull, mode) if inherited is None else inherited.fileno()
        is_prompt = isinstance(inherited, TextIOWrapper) and (inherited.line_buffering or inherited.write_through)
        # Buffered even under PYTHONUNBUFFERED, since it is the buffer that carries on after a short write.
        buffer = open(descriptor, "wb", closefd=False)  # noqa: SIM115
        # Windows would give a file or a pipe its local code page, which lacks most letters.
        is_chosen = sys.platform != "win32" or os.environ.get("PYTHONIOENCODING")
        encoding = getattr(inherited, "encoding", None) if is_chosen else "utf-8"
        super().__init__(buffer, encoding, "replace", newline="\n", line_buffering=is_prompt)
        # Why it could not be written. It is no failure that the reader has seen enough.
        self.failure: OSError | None = None
        self._is_lost = False
        # How many writes have come since it failed, or since the reader left.
        self.dropped_writes = 0

    def write(self, text: str) -> int:
        self.dropped_writes += self._is_lost
        try:
            super().write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def write_bytes(self, data: bytes) -> None:
        self.flush()
        try:
            self.buffer.write(data)
        except OSError as error:
            self._give_up(error)

    def flush(self) -> None:
        try:
            super().flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self._is_lost = True
        reader_left = isinstance(error, ConnectionError) or (os.name == "nt" and error.errno == errno.EINVAL)
        self.failure = None if reader_left else error
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.fileno())


def is_terminal(stream: TextIO) -> bool:
    if sys.platform == "win32" and stream.isatty():  # So is NUL, there.
        from cix.cli import windows

        return windows.console_mode(stream) is not None
    return stream.isatty()


def takes_escapes(stream: TextIO) -> bool:
    """Whether the stream goes to a terminal that obeys escape sequences. A Windows console is first told to."""
    if not stream.isatty() or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        from cix.cli import windows

        return windows.enable_escapes(stream)
    return True


def write_binary(stream: TextIO, data: bytes) -> None:
    """Writes to a standard stream, which is a `Stream` only if the command has the process to itself."""
    if isinstance(stream, Stream):
        stream.write_bytes(data)
    else:
        stream.buffer.write(data)
