"""The double SPU's screen."""

from __future__ import annotations

import math

from cix.targets.machine import Console
from cix.targets.spu_double.instructions import MEMORY_CELLS, SCREEN_SIDE


def show_screen(memory: list[float], console: Console) -> None:
    rgb = bytearray(3 * MEMORY_CELLS)
    for index in range(min(len(memory), MEMORY_CELLS)):
        cell = memory[index]
        if cell != 0.0 and not math.isinf(cell):
            colour = int(cell)
            rgb[3 * index] = (colour >> 16) & 0xFF
            rgb[3 * index + 1] = (colour >> 8) & 0xFF
            rgb[3 * index + 2] = colour & 0xFF
    console.show_frame(SCREEN_SIDE, SCREEN_SIDE, bytes(rgb))
