"""The console of a program under the debugger, which never blocks."""

from __future__ import annotations

import time
from enum import Enum
from typing import Final

from cix.execution.pictures import FrameClock
from cix.targets.keys import key_at
from cix.targets.machine import Console, InputWanted


class Channel(Enum):
    PROGRAM = "program"
    # What the machine itself says, such as a prompt.
    NOTICE = "notice"
    # Escape sequences, which only a terminal is to get.
    CONTROL = "control"
    LOG_POINT = "log point"


class Output:
    def __init__(self, channel: Channel, text: str) -> None:
        self.channel: Final = channel
        self.text: Final = text


class Terminal(Console):
    """Holds input until the program reads it, and output until it is taken."""

    def __init__(self) -> None:
        # All the input so far, read or not, and whether there can be no more.
        self.input = ""
        self.is_closed = False
        # Whether the latest read was of a key, and not of a line.
        self.reads_keys = False
        self._position = 0
        # When the sleep, or the wait for a picture's turn, is over. None if the program is in neither.
        self._waking_time: float | None = None
        self._frame_clock: Final = FrameClock()
        self._written: Final[list[tuple[Channel, list[str]]]] = []

    def add_input(self, text: str) -> None:
        self.input += text if self.input else text.removeprefix("\ufeff")

    def lacks_input(self) -> bool:
        """Whether what the program waits for is a line or a key, which is not there yet."""
        if self.is_closed or self._waking_time is not None:
            return False
        return self._position == len(self.input) if self.reads_keys else self.input.find("\n", self._position) < 0

    def is_asleep(self) -> bool:
        return self._waking_time is not None and time.monotonic() < self._waking_time

    def read_line(self) -> str | None:
        self.reads_keys, self._waking_time = False, None
        if self.lacks_input():
            raise InputWanted
        start = self._position
        self._position = self.input.find("\n", start) + 1 or len(self.input)
        return self.input[start : self._position] or None

    def read_key(self, waits: bool) -> str | None:
        self.reads_keys, self._waking_time = True, None
        if waits and self.lacks_input():
            raise InputWanted
        key = key_at(self.input, self._position)
        self._position += len(key)
        return None if self.is_closed and not key else key

    def sleep(self, seconds: float) -> None:
        if self._waking_time is None:
            self._waking_time = time.monotonic() + seconds
        if self.is_asleep():
            raise InputWanted
        self._waking_time = None

    def set_frame_rate(self, rate: float) -> None:
        self._frame_clock.rate = rate

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        self.sleep(self._frame_clock.delay())
        self._frame_clock.note_picture()

    def control(self, sequence: str) -> None:
        self.show(Channel.CONTROL, sequence)

    def write(self, text: str) -> None:
        self.show(Channel.PROGRAM, text)

    def notice(self, text: str) -> None:
        self.show(Channel.NOTICE, text)

    def show(self, channel: Channel, text: str) -> None:
        if not self._written or self._written[-1][0] is not channel:
            self._written.append((channel, []))
        self._written[-1][1].append(text)

    def take_output(self) -> list[Output]:
        taken = [Output(channel, "".join(pieces)) for channel, pieces in self._written]
        self._written.clear()
        return taken
