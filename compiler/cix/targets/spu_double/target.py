"""The double SPU as a target. Its parts are imported when needed, to keep start-up short."""

from __future__ import annotations

from cix.targets.backend import Backend
from cix.targets.machine import Console, Machine


def backend() -> Backend:
    from cix.targets.spu_double.backend import DoubleBackend

    return DoubleBackend()


def load(assembly: str, console: Console, memory: int | None = None) -> Machine:
    """`memory` counts cells. Raises `InputError`."""
    from cix.targets.spu_double.assembler import assemble
    from cix.targets.spu_double.emulator import DoubleSpu
    from cix.targets.spu_double.instructions import MEMORY_CELLS

    return DoubleSpu(assemble(assembly), console, MEMORY_CELLS if memory is None else memory)
