"""Connects a running program to the process's standard streams."""

from __future__ import annotations

import sys
from io import TextIOWrapper

from cix.cli.frames import FrameFolder
from cix.source.files import FileError, reason_for
from cix.targets.machine import Console


class ProcessConsole(Console):
    def __init__(self, frames: FrameFolder | None) -> None:
        self._frames = frames
        # On Windows a pipe would get the local code page, and a CR before each LF.
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")

    def write(self, text: str) -> None:
        sys.stdout.write(text)

    def read_line(self) -> str | None:
        sys.stdout.flush()
        try:
            line = b"" if sys.stdin is None else sys.stdin.buffer.readline()
        except OSError as error:
            raise FileError("read", "standard input", reason_for(error)) from None
        return line.decode("utf-8", "replace").replace("\r\n", "\n") or None

    def notice(self, text: str) -> None:
        is_prompt = not text.endswith("\n")
        if is_prompt and not (sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()):
            return
        sys.stdout.flush()
        sys.stderr.write(text)
        sys.stderr.flush()

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        if self._frames is not None:
            self._frames.add(width, height, rgb)
