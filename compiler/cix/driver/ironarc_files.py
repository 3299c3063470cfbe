"""The files that only IronArc has: its assembly in either mode, and its executables."""

from __future__ import annotations

from cix.driver.errors import UsageError
from cix.driver.inputs import AssemblyInput, BinaryInput, Input, Inputs, fixed_platform
from cix.driver.stages import Output, Request
from cix.semantics.platform import IRONARC
from cix.source.files import read_bytes
from cix.source.steps import Steps
from cix.targets.ironarc import target
from cix.workspace.settings import Settings


def read_assembly(inputs: Inputs, path: str, settings: Settings) -> Input:
    platform = fixed_platform(path, settings, IRONARC)
    return AssemblyInput(path, platform, inputs.workspace.files.plain_text(path), inputs.direct_mode)


def read_executable(inputs: Inputs, path: str, settings: Settings) -> Input:
    return BinaryInput(path, fixed_platform(path, settings, IRONARC), read_bytes(path))


def write_executable(request: Request) -> Steps[Output]:
    input = request.input
    if input.platform is not IRONARC:
        raise UsageError(f"only IronArc has an executable format; for `{input.platform.name}`, emit `asm`")
    if isinstance(input, AssemblyInput):
        return Output(data=target.assemble(input.text, input.is_direct).content)
    listing = request.builder().link(needs_entry=True)
    yield
    return Output(data=target.assemble(listing.text()).content)
