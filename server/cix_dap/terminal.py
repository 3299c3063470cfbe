"""The adapter's end of the editor's terminal, whose other end is `relay.py`.

The channel is a Unix socket in a folder that only the user can enter, or a named pipe on Windows. Both ends must also
show a key from that folder, which therefore appears in no command line or environment.
"""

from __future__ import annotations

import codecs
import os
import sys
import threading
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Final

import cix
from cix_dap import relay

# How long the end of a session waits for the terminal to take the last output.
_CLOSING_SECONDS: Final = 2


class Terminal:
    """Threads do the waiting, so that a terminal that is slow or frozen never holds up a request."""

    def __init__(self, folder: Path) -> None:
        """Raises `OSError` if it cannot listen."""
        key = os.urandom(32)
        self._listener: Final = Listener(None if os.name == "nt" else str(folder / "terminal"), authkey=key)
        (folder / relay.KEY_FILE).write_bytes(key)
        (folder / relay.ADDRESS_FILE).write_text(str(self._listener.address), "utf-8")
        self.command: Final = [sys.executable, "-I", relay.__file__, str(Path(cix.__file__).parents[1]), str(folder)]
        self.has_connected = False
        # Set by Ctrl-C, and cleared by whoever acts on it.
        self.is_interrupted = False
        self._typed: Final[SimpleQueue[str]] = SimpleQueue()
        self._is_gone = self._reads_keys = False
        # None ends the relay.
        self._unsent: Final[SimpleQueue[bytes | None]] = SimpleQueue()
        self._writer: Final = threading.Thread(target=self._serve, name="terminal", daemon=True)
        self._writer.start()

    def write(self, text: str) -> None:
        if text and not self._is_gone:
            self._unsent.put(relay.TEXT + text.encode(errors="replace"))

    def set_mode(self, reads_keys: bool) -> None:
        if reads_keys != self._reads_keys:
            self._reads_keys = reads_keys
            self._unsent.put(relay.KEY_MODE if reads_keys else relay.LINE_MODE)

    def take_typed(self) -> str | None:
        """The next text that was typed, an empty string at the end of the input, or None if there is none yet."""
        is_gone = self._is_gone
        return self._typed.get() if not self._typed.empty() else "" if is_gone else None

    def close(self) -> None:
        """Ends the relay, once it has all the output."""
        self._unsent.put(None)
        if self.has_connected:
            self._writer.join(_CLOSING_SECONDS)

    def _serve(self) -> None:
        with suppress(OSError), self._accept() as connection:
            self.has_connected = True
            threading.Thread(target=self._read, args=(connection,), name="keyboard", daemon=True).start()
            while (message := self._unsent.get()) is not None:
                connection.send_bytes(message)
            connection.send_bytes(b"")

    def _accept(self) -> Any:
        with self._listener:
            while True:
                with suppress(AuthenticationError, EOFError, ConnectionError):
                    return self._listener.accept()

    def _read(self, connection: Any) -> None:
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        with suppress(EOFError, OSError):
            while True:
                message = connection.recv_bytes()
                if message == relay.INTERRUPT:
                    self.is_interrupted = True
                elif (typed := decoder.decode(message[1:])) or message == relay.TEXT:
                    self._typed.put(typed.replace("\r\n", "\n"))
        self._is_gone = True
