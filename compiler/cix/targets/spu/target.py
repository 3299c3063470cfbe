"""The integer SPU as a target of `catalog`. Its parts are imported when needed, to keep start-up short."""

from __future__ import annotations

from cix.targets.backend import Backend
from cix.targets.image import Image
from cix.targets.machine import Console, Machine


def backend() -> Backend:
    from cix.targets.spu.backend import IntegerBackend

    return IntegerBackend()


def assemble(text: str) -> Image:
    from cix.targets.spu import assembler

    return assembler.assemble(text)


def load(image: Image, console: Console, memory: int | None = None) -> Machine:
    from cix.targets.spu.assembler import IntegerImage
    from cix.targets.spu.emulator import IntegerSpu
    from cix.targets.spu.instructions import MEMORY_CELLS

    assert isinstance(image, IntegerImage)
    return IntegerSpu(image, console, MEMORY_CELLS if memory is None else memory)
