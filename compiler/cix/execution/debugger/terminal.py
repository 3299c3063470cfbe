"""The console of a program under the debugger, which never blocks."""

from __future__ import annotations

from enum import Enum
from typing import Final

from cix.targets.machine import Console, InputWanted


class Channel(Enum):
    PROGRAM = "program"
    # What the machine itself says, such as a prompt.
    NOTICE = "notice"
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
        self._position = 0
        self._written: Final[list[tuple[Channel, list[str]]]] = []

    def add_input(self, text: str) -> None:
        self.input += text if self.input else text.removeprefix("\ufeff")

    def has_line(self) -> bool:
        """Whether a read would get an answer now."""
        return self.is_closed or self.input.find("\n", self._position) >= 0

    def read_line(self) -> str | None:
        if not self.has_line():
            raise InputWanted
        start = self._position
        self._position = self.input.find("\n", start) + 1 or len(self.input)
        return self.input[start : self._position] or None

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
