"""The files that only IronArc has: its assembly in either mode, its executables and its storage device."""

from __future__ import annotations

from cix.driver.errors import UsageError
from cix.driver.inputs import Input, Inputs, fixed_platform
from cix.driver.stages import Output, Request
from cix.semantics.platform import IRONARC
from cix.source.files import read_bytes
from cix.source.steps import Steps
from cix.targets.ironarc import target
from cix.targets.machine import Console, Machine
from cix.workspace.settings import Settings


def read_assembly(inputs: Inputs, path: str, settings: Settings) -> Input:
    source = Input(path, fixed_platform(path, settings, IRONARC))
    source.assembly = inputs.workspace.files.plain_text(path)
    return source


def read_executable(inputs: Inputs, path: str, settings: Settings) -> Input:
    source = Input(path, fixed_platform(path, settings, IRONARC))
    source.image = read_bytes(path)
    return source


def write_executable(request: Request) -> Steps[Output]:
    input = request.input
    if input.platform is not IRONARC:
        raise UsageError(f"only IronArc has an executable format; for `{input.platform.name}`, emit `asm`")
    if input.assembly is not None:
        return Output(data=target.assemble(input.assembly, input.is_direct))
    listing = request.builder().link(needs_entry=True)
    yield
    return Output(data=target.assemble(listing.text()))


def load(input: Input, assembly: str, console: Console, memory: int | None, storage: bytes | None) -> Machine:
    """For what `catalog.load` cannot say: an executable, direct mode or storage."""
    if input.image is not None:
        return target.load_executable(input.image, console, memory, storage)
    return target.load(assembly, console, memory, input.is_direct, storage)
