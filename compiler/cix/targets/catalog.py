"""Finds a target's code generator and emulator. Only the chosen target is imported."""

from __future__ import annotations

import importlib
from types import ModuleType

from cix.semantics.platform import Platform
from cix.targets.backend import Backend
from cix.targets.inspection import Inspection
from cix.targets.machine import Console, Machine


def backend(platform: Platform) -> Backend:
    found: Backend = _target(platform).backend()
    return found


def load(platform: Platform, assembly: str, console: Console, memory: int | None) -> Machine:
    """Raises `InputError`."""
    machine: Machine = _target(platform).load(assembly, console, memory)
    return machine


def inspect(platform: Platform, assembly: str) -> Inspection:
    found: Inspection = _target(platform, "inspection").inspect(assembly)
    return found


def support_folder(platform: Platform) -> str:
    """The folder under `library/support` that holds the target's support routines."""
    return platform.name if platform.is_byte_addressed else "cells"


def _target(platform: Platform, module: str = "target") -> ModuleType:
    return importlib.import_module(f"cix.targets.{platform.name.replace('-', '_')}.{module}")
