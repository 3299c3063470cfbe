"""The terminal of this process: its modes, and putting them back. The debugger's relay uses it too."""

from __future__ import annotations

import os
import re
import signal
import sys
import time
from contextlib import suppress
from io import BufferedReader
from typing import Any, Final, cast

from cix.cli.streams import is_terminal, takes_escapes

# The rest of an escape sequence follows within this time. Otherwise the key was Escape.
_ESCAPE_SECONDS: Final = 0.05
_UNFINISHED: Final = re.compile(rb"\x1b(\[[0-?]*|O)?\Z")
_CHUNK: Final = 1 << 16
_PLAIN_STYLE_AND_CURSOR: Final = "\x1b[0m\x1b[?25h"
_HIDE_CURSOR: Final = "\x1b[?25l"
_BELOW_EVERYTHING: Final = "\x1b[9999;1H\n"
_MOVE: Final = re.compile(r"\x1b\[[0-9;]*H")
_ENDING_SIGNALS: Final = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP")


class Tty:
    """Standard input and output, of which either may be a terminal. Whoever uses it ends with `close`."""

    def __init__(self) -> None:
        self.has_keyboard: Final = sys.stdin is not None and is_terminal(sys.stdin)
        self.has_screen: Final = takes_escapes(sys.stdout)
        self._reads_keys = False
        self._line_mode: Any = None
        self._is_styled = self._has_moved = self._hides_cursor = False
        self._handlers: Final[dict[int, Any]] = {}

    def write(self, text: str) -> None:
        if self.has_screen and "\x1b" in text:
            self._catch_signals()
            self._is_styled = True
            self._has_moved = self._has_moved or _MOVE.search(text) is not None
            if "\x1b[?25" in text:
                self._hides_cursor = text.startswith(_HIDE_CURSOR, text.rindex("\x1b[?25"))
        sys.stdout.write(text)

    def set_mode(self, reads_keys: bool) -> None:
        """Has the terminal give each key at once and unseen, or else lines that can be edited. Ctrl-C works in both."""
        if reads_keys == self._reads_keys:
            return
        self._reads_keys = reads_keys
        if sys.platform != "win32" and self.has_keyboard:
            import termios

            self._catch_signals()
            with suppress(termios.error):  # The terminal has been closed.
                if reads_keys:
                    self._line_mode = termios.tcgetattr(sys.stdin)
                    *flags, local, input_speed, output_speed, characters = termios.tcgetattr(sys.stdin)
                    characters[termios.VMIN], characters[termios.VTIME] = 1, 0
                    mode = [*flags, local & ~(termios.ICANON | termios.ECHO), input_speed, output_speed, characters]
                    termios.tcsetattr(sys.stdin, termios.TCSANOW, mode)
                elif self._line_mode is not None:
                    termios.tcsetattr(sys.stdin, termios.TCSANOW, self._line_mode)

    def read(self, waits: bool) -> bytes | None:
        """What has been typed: nothing at the end of the input, and None if there is nothing yet. Raises `OSError`."""
        if sys.stdin is None:
            return b""
        if sys.platform == "win32" and self.has_keyboard:
            from cix.cli import windows

            # Reading a line cannot be called off, so it starts only with the first key: the mode may change till then.
            while self._reads_keys or not windows.has_input(0):
                if self._reads_keys and (keys := windows.take_keys()):
                    return keys.encode()
                if not waits:
                    return None
                time.sleep(windows.POLL_SECONDS)
        if not waits and not _has_input(0):
            return None
        source = cast(BufferedReader, sys.stdin.buffer)
        typed = source.read1(_CHUNK)
        if self._reads_keys and _UNFINISHED.search(typed) and _has_input(_ESCAPE_SECONDS):
            typed += source.read1(_CHUNK)
        return typed

    def close(self, has_more_to_say: bool) -> None:
        """Puts the terminal back as it was. For a message that follows, the cursor leaves what the program drew."""
        self._restore(has_more_to_say)
        while self._handlers:
            signal.signal(*self._handlers.popitem())

    def _restore(self, leaves_drawing: bool) -> None:
        self.set_mode(reads_keys=False)
        if self._is_styled:
            ending = _PLAIN_STYLE_AND_CURSOR + (_BELOW_EVERYTHING if leaves_drawing and self._has_moved else "")
            _write_now(ending)

    def _catch_signals(self) -> None:
        if self._handlers:
            return
        for number in [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]:
            if signal.getsignal(number) == signal.SIG_DFL:
                with suppress(ValueError):  # Only the main thread can.
                    self._handlers[number] = signal.signal(number, self._on_signal)

    def _on_signal(self, number: int, frame: object) -> None:
        """Lets the signal do what it would have done, with the terminal restored. Only Ctrl-Z comes back from that."""
        reads_keys = self._reads_keys
        self._restore(leaves_drawing=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        signal.signal(number, self._on_signal)
        self.set_mode(reads_keys)
        if self._hides_cursor:
            _write_now(_HIDE_CURSOR)


def _write_now(text: str) -> None:
    """Writes past the buffer, which a signal may have caught in use."""
    with suppress(RuntimeError, OSError):
        sys.stdout.flush()
    with suppress(OSError):
        os.write(sys.stdout.fileno(), text.encode())


def _has_input(seconds: float) -> bool:
    """Waits for input for that long at most. What cannot be asked counts as ready."""
    if sys.platform == "win32":
        from cix.cli import windows

        return windows.has_input(seconds)
    import select

    try:
        return bool(select.select([sys.stdin], [], [], seconds)[0])
    except (OSError, ValueError):
        return True
