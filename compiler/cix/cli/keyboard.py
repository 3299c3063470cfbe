"""Standard input, by the line or by the key."""

from __future__ import annotations

import codecs
from typing import Final

from cix.cli.tty import Tty
from cix.source.files import FileError, reason_for
from cix.targets.keys import key_at


class Keyboard:
    """Decodes what is typed, and hands it out as `Console.read_line` and `Console.read_key` do."""

    def __init__(self, tty: Tty) -> None:
        self._tty: Final = tty
        self._decoder: Final = codecs.getincrementaldecoder("utf-8")("replace")
        self._text = ""
        self._position = 0
        self._has_ended = False

    def read_line(self) -> str | None:
        self._tty.set_mode(reads_keys=False)
        line: list[str] = []
        while self._fill(waits=True):
            start = self._position
            self._position = self._text.find("\n", start) + 1 or len(self._text)
            line.append(self._text[start : self._position])
            if line[-1].endswith("\n"):
                break
        return "".join(line).replace("\r\n", "\n") or None

    def read_key(self, waits: bool) -> str | None:
        self._tty.set_mode(reads_keys=True)
        if not self._fill(waits):
            return None if self._has_ended else ""
        key = key_at(self._text, self._position)
        self._position += len(key)
        return key.replace("\r\n", "\n")

    def _fill(self, waits: bool) -> bool:
        """Reads more if all has been taken, and gives whether there is something to take."""
        while self._position == len(self._text) and not self._has_ended:
            try:
                typed = self._tty.read(waits)
            except OSError as error:
                raise FileError("read", "standard input", reason_for(error)) from None
            if typed is None:
                break
            self._has_ended = not typed
            self._text, self._position = self._decoder.decode(typed, self._has_ended), 0
        return self._position < len(self._text)
