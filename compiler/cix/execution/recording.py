"""A console that records what a program reads, so that any stretch of its run can be replayed in silence."""

from __future__ import annotations

from array import array
from typing import Final

from cix.execution.pictures import Picture
from cix.targets.machine import Console


class Mark:
    """How much a run has read and shown, up to some step."""

    def __init__(self) -> None:
        self.lines = 0
        self.keys = 0
        self.clock_readings = 0
        self.output_bytes = 0
        # Sleeps, escape sequences, notices and pictures: what is done once, and leaves nothing in the record.
        self.effects = 0
        self.frame_rate = 0.0
        self.picture: Picture | None = None

    def copy(self) -> Mark:
        mark = Mark()
        mark.lines, mark.clock_readings, mark.output_bytes = self.lines, self.clock_readings, self.output_bytes
        mark.keys, mark.effects, mark.frame_rate, mark.picture = self.keys, self.effects, self.frame_rate, self.picture
        return mark


class Recording(Console):
    """Stands between a machine and the real console, which is asked and told only what lies past the record's end.

    Whoever restores the machine sets `mark` to a copy of what it was then.
    """

    def __init__(self, console: Console) -> None:
        self.mark = Mark()
        self._console: Final = console
        self._lines: Final[list[str | None]] = []
        self._keys: Final[list[str | None]] = []
        self._clock_readings: Final[array[float]] = array("d")
        self._output: Final = bytearray()
        # Only the output's text is kept. Pictures are drawn again by the replay.
        self._effects = 0

    def read_line(self) -> str | None:
        if self.mark.lines == len(self._lines):
            self._lines.append(self._console.read_line())
        self.mark.lines += 1
        return self._lines[self.mark.lines - 1]

    def read_key(self, waits: bool) -> str | None:
        if self.mark.keys == len(self._keys):
            self._keys.append(self._console.read_key(waits))
        self.mark.keys += 1
        return self._keys[self.mark.keys - 1]

    def read_clock(self) -> float:
        if self.mark.clock_readings == len(self._clock_readings):
            self._clock_readings.append(self._console.read_clock())
        self.mark.clock_readings += 1
        return self._clock_readings[self.mark.clock_readings - 1]

    def write(self, text: str) -> None:
        content = text.encode()
        self.mark.output_bytes += len(content)
        if self.mark.output_bytes > len(self._output):
            self._output.extend(content)
            self._console.write(text)

    def sleep(self, seconds: float) -> None:
        if self._is_new():
            self._console.sleep(seconds)
        self._count_effect()

    def control(self, sequence: str) -> None:
        if self._is_new():
            self._console.control(sequence)
        self._count_effect()

    def notice(self, text: str) -> None:
        if self._is_new():
            self._console.notice(text)
        self._count_effect()

    def set_frame_rate(self, rate: float) -> None:
        self.mark.frame_rate = rate

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        if self._is_new():
            self._console.set_frame_rate(self.mark.frame_rate)
            self._console.show_frame(width, height, rgb)
        self._count_effect()
        self.mark.picture = Picture(width, height, rgb)

    def output(self) -> str:
        """All that the program has printed, up to the mark."""
        return self._output[: self.mark.output_bytes].decode()

    def latest_line(self) -> str | None:
        """The last line that the program has read, up to the mark."""
        return next((line for line in reversed(self._lines[: self.mark.lines]) if line is not None), None)

    def drop_future(self) -> None:
        """Forgets what lies past the mark, except lines and keys: the console cannot give those a second time."""
        self._lines[self.mark.lines :] = [line for line in self._lines[self.mark.lines :] if line is not None]
        self._keys[self.mark.keys :] = [key for key in self._keys[self.mark.keys :] if key]
        del self._clock_readings[self.mark.clock_readings :]
        del self._output[self.mark.output_bytes :]
        self._effects = self.mark.effects

    def _is_new(self) -> bool:
        return self.mark.effects == self._effects

    def _count_effect(self) -> None:
        """Comes after the effect, which `InputWanted` may put off."""
        self.mark.effects += 1
        self._effects = max(self._effects, self.mark.effects)
