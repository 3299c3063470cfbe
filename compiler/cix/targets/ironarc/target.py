"""IronArc as a target of `catalog`. Its parts are imported when needed, to keep start-up short."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cix.targets.backend import Backend
    from cix.targets.ironarc.assembler import IronArcImage
    from cix.targets.machine import Console, Machine


def backend() -> Backend:
    from cix.targets.ironarc.codegen.backend import IronArcBackend

    return IronArcBackend()


def assemble(text: str, direct: bool = False) -> IronArcImage:
    from cix.targets.ironarc import assembler

    return assembler.assemble(text, direct)


def read_executable(content: bytes) -> IronArcImage:
    from cix.targets.ironarc.assembler import IronArcImage

    return IronArcImage(content, [], [], 0, {})


def load(image: IronArcImage, console: Console, memory: int | None = None, storage: bytes | None = None) -> Machine:
    from cix.targets.ironarc.emulator.machine import Emulator

    return Emulator(image, console, memory, storage)
