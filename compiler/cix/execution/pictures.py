"""A program's screen as a person sees it."""

from __future__ import annotations

import time
from typing import Final

# A rate below this counts as this.
_SLOWEST_RATE: Final = 0.001


class Picture:
    """What a program has shown on its screen: three bytes a pixel, row by row."""

    def __init__(self, width: int, height: int, rgb: bytes) -> None:
        self.width: Final = width
        self.height: Final = height
        self.rgb: Final = rgb

    def top(self, rows: int | None) -> Picture:
        """The first `rows` rows, or else all."""
        return self if rows is None else Picture(self.width, rows, self.rgb[: 3 * self.width * rows])

    def png(self) -> bytes:
        from cix.formats.png import encode_png

        return encode_png(self.width, self.height, self.rgb)


class FrameClock:
    """Keeps pictures apart as `@fps` asks."""

    def __init__(self) -> None:
        # Pictures a second. There is no limit unless it is more than 0.
        self.rate = 0.0
        self._latest: float | None = None

    def delay(self) -> float:
        """How many seconds the next picture has yet to wait."""
        return 0.0 if self._latest is None else max(self._latest + self._interval() - time.monotonic(), 0.0)

    def note_picture(self) -> None:
        """A picture that is a little late counts as on time, so that the lateness does not add up."""
        now, interval = time.monotonic(), self._interval()
        self._latest = now if self._latest is None or now > self._latest + 2 * interval else self._latest + interval

    def _interval(self) -> float:
        return 1 / max(self.rate, _SLOWEST_RATE) if self.rate > 0 else 0.0
