"""Finds a target's code generator, assembler and emulator. Only the chosen target is imported."""

from __future__ import annotations

import importlib
from types import ModuleType

from cix.semantics.platform import Platform
from cix.targets.backend import Backend
from cix.targets.image import Image
from cix.targets.inspection import Inspection
from cix.targets.machine import Console, Machine


def backend(platform: Platform) -> Backend:
    found: Backend = _target(platform).backend()
    return found


def assemble(platform: Platform, text: str, direct: bool = False, reads: dict[int, bool] | None = None) -> Image:
    """Assembles a program, in IronArc's direct mode if `direct`. Raises `InputError`.

    For code compiled from Cix source, `reads` is `Listing.reads()`, which holds its input to Cix's rules.
    """
    target = _target(platform)
    image: Image = target.assemble(text, direct=True) if direct else target.assemble(text)
    image.reads.update(reads or {})
    return image


def read_executable(platform: Platform, content: bytes) -> Image:
    """The image of an executable file, which only IronArc has. It is not checked until it is loaded."""
    image: Image = _target(platform).read_executable(content)
    return image


def load(image: Image, console: Console, memory: int | None = None, storage: bytes | None = None) -> Machine:
    """A machine at the program's first instruction. Raises `InputError` if the program cannot be loaded.

    `memory` counts the platform's `size_unit`s. `storage` is only for a platform that `has_storage`.
    """
    target = _target(image.platform)
    machine: Machine = (
        target.load(image, console, memory) if storage is None else target.load(image, console, memory, storage)
    )
    return machine


def inspect(platform: Platform, assembly: str) -> Inspection:
    found: Inspection = _target(platform, "inspection").inspect(assembly)
    return found


def support_folder(platform: Platform) -> str:
    """The folder under `library/support` that holds the target's support routines."""
    return platform.name if platform.is_byte_addressed else "cells"


def _target(platform: Platform, module: str = "target") -> ModuleType:
    return importlib.import_module(f"cix.targets.{platform.name.replace('-', '_')}.{module}")
