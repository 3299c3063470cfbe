"""IronArc's entry points. Each imports only what it needs, to keep start-up short."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cix.targets.backend import Backend
    from cix.targets.ironarc.emulator.machine import Emulator
    from cix.targets.machine import Console


def backend() -> Backend:
    from cix.targets.ironarc.codegen.backend import IronArcBackend

    return IronArcBackend()


def assemble(assembly: str, direct: bool = False) -> bytes:
    """The content of an `.iexe` file. Raises `InputError`."""
    from cix.targets.ironarc import assembler

    return assembler.assemble(assembly, direct).image


def load(
    assembly: str, console: Console, memory: int | None = None, direct: bool = False, storage: bytes | None = None
) -> Emulator:
    """Raises `InputError`."""
    from cix.targets.ironarc import assembler
    from cix.targets.ironarc.emulator.machine import Emulator

    return Emulator(assembler.assemble(assembly, direct), console, memory, storage)


def load_executable(
    image: bytes, console: Console, memory: int | None = None, storage: bytes | None = None
) -> Emulator:
    """Raises `InputError`."""
    from cix.targets.ironarc.assembler import Program
    from cix.targets.ironarc.emulator.machine import Emulator

    return Emulator(Program(image, [], []), console, memory, storage)
