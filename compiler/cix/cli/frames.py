"""The folder of `--frames`, which holds the pictures of one run."""

from __future__ import annotations

import os
import re
from typing import Final

from cix.cli.outputs import write_output
from cix.source.files import FileError, reason_for

_NAME: Final = r"frame-(?!00000)([0-9]{5}|[1-9][0-9]{5,})\.png"
FRAME: Final = "frame"


class FrameFolder:
    def __init__(self, path: str) -> None:
        self._path: Final = path
        self._count = 0

    def earlier_frames(self) -> list[str]:
        """The paths of the files whose names are exactly those that a run gives."""
        try:
            names = os.listdir(self._path) if os.path.isdir(self._path) else []
        except OSError as error:
            raise FileError("read the folder", self._path, reason_for(error)) from None
        paths = [os.path.join(self._path, name) for name in names if re.fullmatch(_NAME, name)]
        return [path for path in paths if not os.path.isdir(path)]

    def prepare(self) -> None:
        """Makes the folder, or deletes an earlier run's frames from it."""
        try:
            os.makedirs(self._path, exist_ok=True)
        except OSError as error:
            raise FileError("create the folder", self._path, reason_for(error)) from None
        for path in self.earlier_frames():
            try:
                os.remove(path)
            except OSError as error:
                raise FileError("delete", path, reason_for(error)) from None

    def add(self, width: int, height: int, rgb: bytes) -> None:
        from cix.formats.png import encode_png

        self._count += 1
        write_output(os.path.join(self._path, f"frame-{self._count:05}.png"), FRAME, encode_png(width, height, rgb))
