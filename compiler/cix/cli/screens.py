"""Where a person watches a program draw: on the terminal, or in a file that an editor shows."""

from __future__ import annotations

import os
import sys
import time
from abc import ABC, abstractmethod
from itertools import groupby
from typing import Final

from cix.cli.frames import FRAME
from cix.cli.outputs import write_output
from cix.cli.tty import Tty
from cix.execution.pictures import FrameClock, Picture

# Pictures that come faster than this are skipped, but never the last.
_SECONDS_PER_DRAWING: Final = 1 / 70
_SQUARES: Final = [level * level for level in range(256)]
# For each level, the nearest of the six in the 256-colour palette: 0, 95, 135, 175, 215 and 255.
_NEAREST: Final = [0 if level < 48 else 1 if level < 115 else (level - 35) // 40 for level in range(256)]

Color = tuple[int, ...]


class LiveScreen(ABC):
    """Shows the top `rows` of each picture, at the pace that the program asks for."""

    def __init__(self, rows: int | None) -> None:
        self.clock: Final = FrameClock()
        self._rows: Final = rows
        self._picture: Picture | None = None
        self._is_drawn = True
        self._next_drawing = 0.0

    def show(self, picture: Picture) -> None:
        if self.clock.delay():
            self.refresh()
            sys.stdout.flush()
            time.sleep(self.clock.delay())
        self.clock.note_picture()
        self._picture, self._is_drawn = picture.top(self._rows), False
        if time.monotonic() >= self._next_drawing:
            self.refresh()

    def refresh(self) -> None:
        """Draws the latest picture, unless it is to be seen already."""
        if self._picture is not None and not self._is_drawn:
            self._is_drawn, self._next_drawing = True, time.monotonic() + _SECONDS_PER_DRAWING
            self._draw(self._picture)

    def make_way(self, text: str) -> None:
        """Called before text is printed."""
        return

    def settle(self) -> None:
        """Called before the user types, and at the end: the latest picture is drawn, to stay where it is."""
        self.refresh()

    @abstractmethod
    def _draw(self, picture: Picture) -> None: ...


class FileScreen(LiveScreen):
    def __init__(self, rows: int | None, path: str) -> None:
        super().__init__(rows)
        self._path: Final = path

    def _draw(self, picture: Picture) -> None:
        write_output(self._path, FRAME, picture.png())


class TerminalScreen(LiveScreen):
    """Keeps the picture below the program's text, with two pixels in each character."""

    def __init__(self, rows: int | None, tty: Tty) -> None:
        super().__init__(rows)
        self._tty: Final = tty
        self._has_true_color: Final = os.environ.get("COLORTERM") in ("truecolor", "24bit") or os.name == "nt"
        # How many lines above the cursor are the picture's, and can be drawn over.
        self._lines = 0
        self._printed_lines = 0

    def make_way(self, text: str) -> None:
        self._printed_lines += text.count("\n")
        if self._lines:
            self._tty.write(f"\r\x1b[{self._lines}A\x1b[J")
            self._lines, self._is_drawn = 0, False

    def settle(self) -> None:
        super().settle()
        self._lines = 0

    def _draw(self, picture: Picture) -> None:
        size = os.get_terminal_size(sys.stdout.fileno())
        # A terminal that does not know its size says 0.
        width, lines = size.columns or 80, size.lines or 24
        # The cursor takes a line, and the latest text stays in sight.
        height = 2 * max(lines - 1 - min(self._printed_lines, lines // 4), 1)
        rows = _shrunk(picture, max(-(-picture.width // width), -(-picture.height // height)))
        rows.append([(0, 0, 0)] * len(rows[0]))
        text = [self._line(upper, lower) for upper, lower in zip(rows[::2], rows[1::2], strict=False)]
        self._tty.write((f"\r\x1b[{self._lines}A" if self._lines else "") + "".join(text) + "\x1b[J")
        self._lines = len(text)
        sys.stdout.flush()

    def _line(self, upper: list[Color], lower: list[Color]) -> str:
        runs = [
            f"\x1b[38;{self._spelled(top)};48;{self._spelled(bottom)}m" + "▀" * len(list(run))
            for (top, bottom), run in groupby(zip(upper, lower, strict=True))
        ]
        return "".join(runs) + "\x1b[0m\n"

    def _spelled(self, color: Color) -> str:
        red, green, blue = color
        if self._has_true_color:
            return f"2;{red};{green};{blue}"
        return f"5;{16 + 36 * _NEAREST[red] + 6 * _NEAREST[green] + _NEAREST[blue]}"


def _shrunk(picture: Picture, scale: int) -> list[list[Color]]:
    """Makes a pixel of each square with that side. It averages light, not levels, so a lone pixel still shows."""
    stride, light = 3 * picture.width, [_SQUARES[level] for level in picture.rgb]
    rows: list[list[Color]] = []
    for top in range(0, picture.height, scale):
        band = [light[row * stride : (row + 1) * stride] for row in range(top, min(top + scale, picture.height))]
        columns = list(map(sum, zip(*band, strict=True)))
        channels = []
        for channel in range(3):
            squares = [columns[left + channel : left + 3 * scale : 3] for left in range(0, stride, 3 * scale)]
            channels.append([round((sum(square) / (len(square) * len(band))) ** 0.5) for square in squares])
        rows.append(list(zip(*channels, strict=True)))
    return rows
