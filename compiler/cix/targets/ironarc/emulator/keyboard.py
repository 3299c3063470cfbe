"""The input of IronArc's two terminals."""

from __future__ import annotations

from typing import Final

from cix.targets.ironarc.emulator.memory import END_OF_INPUT, Fault
from cix.targets.keys import LONGEST_KEY, NO_KEY, NO_MORE_KEYS, key_at, key_code
from cix.targets.machine import Console


class Keyboard:
    """The console's input, by the line, the key or the UTF-16 code unit. What one way leaves, the next reads first."""

    def __init__(self, console: Console) -> None:
        self._console: Final = console
        self._units = b""
        self._position = 0

    def save(self) -> tuple[bytes, int]:
        return self._units, self._position

    def restore(self, saved: tuple[bytes, int]) -> None:
        self._units, self._position = saved

    def is_at_end(self) -> bool:
        """Waits for a line, or for the end of the input."""
        if self._is_empty():
            self._hold(self._console.read_line())
        return self._is_empty()

    def wait_for_line(self) -> None:
        if self.is_at_end():
            raise _past_the_end()

    def wait_for_key(self) -> None:
        if self._is_empty():
            self._hold(self._console.read_key(True))
        if self._is_empty():
            raise _past_the_end()

    def read_unit(self) -> int:
        self.wait_for_line()
        self._position += 2
        return int.from_bytes(self._units[self._position - 2 : self._position], "little")

    def read_code_point(self) -> int:
        unit = self.read_unit()
        return 0x10000 + (unit - 0xD800 << 10) + self.read_unit() - 0xDC00 if 0xD800 <= unit < 0xDC00 else unit

    def read_line(self) -> str:
        self.wait_for_line()
        rest = self._units[self._position :]
        self._position = len(self._units)
        return rest.decode("utf-16-le", "replace").removesuffix("\n").removesuffix("\r")

    def read_key(self, waits: bool) -> int:
        """A key's code, NO_KEY or NO_MORE_KEYS."""
        if self._is_empty():
            typed = self._console.read_key(waits)
            if not typed:
                return NO_MORE_KEYS if typed is None else NO_KEY
            self._hold(typed)
        key = key_at(self._units[self._position : self._position + 2 * LONGEST_KEY].decode("utf-16-le", "replace"), 0)
        self._position += len(key.encode("utf-16-le"))
        return key_code(key)

    def _is_empty(self) -> bool:
        return self._position >= len(self._units)

    def _hold(self, text: str | None) -> None:
        self._units, self._position = (text or "").encode("utf-16-le", "replace"), 0


def _past_the_end() -> Fault:
    return Fault(END_OF_INPUT, "the program read past the end of input")
