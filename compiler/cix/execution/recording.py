"""A console that records what a program reads, so that any stretch of its run can be replayed in silence."""

from __future__ import annotations

from array import array
from typing import Final

from cix.targets.machine import Console


class Picture:
    """What a program has shown on its screen: three bytes a pixel, row by row."""

    def __init__(self, width: int, height: int, rgb: bytes) -> None:
        self.width: Final = width
        self.height: Final = height
        self.rgb: Final = rgb


class Mark:
    """How much a run has read and shown, up to some step."""

    def __init__(self) -> None:
        self.lines = 0
        self.clock_readings = 0
        self.output_bytes = 0
        self.notices = 0
        self.frames = 0
        self.picture: Picture | None = None

    def copy(self) -> Mark:
        mark = Mark()
        mark.lines, mark.clock_readings, mark.output_bytes = self.lines, self.clock_readings, self.output_bytes
        mark.notices, mark.frames, mark.picture = self.notices, self.frames, self.picture
        return mark


class Recording(Console):
    """Stands between a machine and the real console, which is asked and told only what lies past the record's end.

    Whoever restores the machine sets `mark` to a copy of what it was then.
    """

    def __init__(self, console: Console) -> None:
        self.mark = Mark()
        self._console: Final = console
        self._lines: Final[list[str | None]] = []
        self._clock_readings: Final[array[float]] = array("d")
        self._output: Final = bytearray()
        # Only the output's text is kept. Pictures are drawn again by the replay.
        self._notices = 0
        self._frames = 0

    def read_line(self) -> str | None:
        if self.mark.lines == len(self._lines):
            self._lines.append(self._console.read_line())
        self.mark.lines += 1
        return self._lines[self.mark.lines - 1]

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

    def notice(self, text: str) -> None:
        self.mark.notices += 1
        if self.mark.notices > self._notices:
            self._notices += 1
            self._console.notice(text)

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        self.mark.picture = Picture(width, height, rgb)
        self.mark.frames += 1
        if self.mark.frames > self._frames:
            self._frames += 1
            self._console.show_frame(width, height, rgb)

    def output(self) -> str:
        """All that the program has printed, up to the mark."""
        return self._output[: self.mark.output_bytes].decode()

    def latest_line(self) -> str | None:
        """The last line that the program has read, up to the mark."""
        return next((line for line in reversed(self._lines[: self.mark.lines]) if line is not None), None)

    def typed_lines(self) -> list[str]:
        """Every line that the real console has given, also those past the mark."""
        return [line for line in self._lines if line is not None]

    def drop_future(self) -> None:
        """Forgets what lies past the mark, except lines of input: the console cannot give those a second time."""
        self._lines[self.mark.lines :] = [line for line in self._lines[self.mark.lines :] if line is not None]
        del self._clock_readings[self.mark.clock_readings :]
        del self._output[self.mark.output_bytes :]
        self._notices, self._frames = self.mark.notices, self.mark.frames
