"""The integer SPU as a target. Its parts are imported when needed, to keep start-up short."""

from __future__ import annotations

from cix.targets.backend import Backend
from cix.targets.machine import Console, Machine


def backend() -> Backend:
    from cix.targets.spu.backend import IntegerBackend

    return IntegerBackend()


def load(assembly: str, console: Console, memory: int | None = None) -> Machine:
    """`memory` counts cells. Raises `InputError`."""
    from cix.targets.spu.assembler import assemble
    from cix.targets.spu.emulator import IntegerSpu
    from cix.targets.spu.instructions import MEMORY_CELLS

    return IntegerSpu(assemble(assembly), console, MEMORY_CELLS if memory is None else memory)
