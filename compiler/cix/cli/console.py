"""Connects a running program to the process's standard streams."""

from __future__ import annotations

import os
import sys
import time
from io import TextIOWrapper
from typing import TYPE_CHECKING, Final

from cix.cli.frames import FrameFolder
from cix.cli.keyboard import Keyboard
from cix.cli.streams import is_terminal
from cix.cli.tty import Tty
from cix.execution.pictures import Picture
from cix.targets.machine import Console

if TYPE_CHECKING:
    from cix.cli.screens import LiveScreen

_UNSEEN: Final = "note: the program draws; to see it, run it on a terminal, or write the pictures with `--frames DIR`\n"


class ProcessConsole(Console):
    """Pictures go to the `frames` and the `screen`, as far as there are any. Whoever uses it ends with `close`."""

    def __init__(self, frames: FrameFolder | None = None) -> None:
        self.tty: Final = Tty()
        self.screen: LiveScreen | None = None
        self._frames: Final = frames
        self._keyboard: Final = Keyboard(self.tty)
        self._has_drawn = False
        # What a program prints is the same bytes in every locale.
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")

    def write(self, text: str) -> None:
        if self.screen is not None:
            self.screen.make_way(text)
        self.tty.write(text)

    def control(self, sequence: str) -> None:
        is_unwanted_color = sequence.endswith("m") and os.environ.get("NO_COLOR")
        if self.tty.has_screen and not is_unwanted_color:
            self.write(sequence)

    def read_line(self) -> str | None:
        self._await_user()
        return self._keyboard.read_line()

    def read_key(self, waits: bool) -> str | None:
        # The mode changes first, so that a key which answers what is shown is not echoed.
        self.tty.set_mode(reads_keys=True)
        self._await_user()
        return self._keyboard.read_key(waits)

    def sleep(self, seconds: float) -> None:
        sys.stdout.flush()
        time.sleep(seconds)

    def notice(self, text: str) -> None:
        if not text.endswith("\n"):  # A prompt.
            if not (self.tty.has_keyboard and is_terminal(sys.stderr)):
                return
            self._await_user()
        elif self.screen is not None:
            self.screen.make_way(text)
        sys.stdout.flush()
        sys.stderr.write(text)
        sys.stderr.flush()

    def set_frame_rate(self, rate: float) -> None:
        if self.screen is not None:
            self.screen.clock.rate = rate

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        if self._frames is not None:
            self._frames.add(width, height, rgb)
        if self.screen is not None:
            self.screen.show(Picture(width, height, rgb))
        elif self._frames is None and not self._has_drawn:
            self.notice(_UNSEEN)
        self._has_drawn = True

    def flush(self) -> None:
        if self.screen is not None:
            self.screen.refresh()
        sys.stdout.flush()

    def close(self, has_failed: bool) -> None:
        try:
            if self.screen is not None:
                self.screen.settle()
        finally:
            self.tty.close(has_more_to_say=has_failed)

    def _await_user(self) -> None:
        if self.screen is not None and self.tty.has_keyboard:
            self.screen.settle()
        self.flush()
