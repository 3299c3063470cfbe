"""The double SPU as a target of `catalog`. Its parts are imported when needed, to keep start-up short."""

from __future__ import annotations

from cix.targets.backend import Backend
from cix.targets.image import Image
from cix.targets.machine import Console, Machine


def backend() -> Backend:
    from cix.targets.spu_double.backend import DoubleBackend

    return DoubleBackend()


def assemble(text: str) -> Image:
    from cix.targets.spu_double import assembler

    return assembler.assemble(text)


def load(image: Image, console: Console, memory: int | None = None) -> Machine:
    from cix.targets.spu_double.assembler import DoubleImage
    from cix.targets.spu_double.emulator import DoubleSpu
    from cix.targets.spu_double.instructions import MEMORY_CELLS

    assert isinstance(image, DoubleImage)
    return DoubleSpu(image, console, MEMORY_CELLS if memory is None else memory)
