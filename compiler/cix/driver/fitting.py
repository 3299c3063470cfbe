"""Whether a program's code and globals fit its machine's memory."""

from __future__ import annotations

from typing import Final

from cix.driver.errors import BuildError
from cix.source.codes import Code
from cix.source.diagnostics import Diagnostic
from cix.source.problems import counted
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit

# A generous guess at the bytes of IronArc's code that a character of source becomes, and at its support routines.
_CODE_PER_CHARACTER: Final = 4
_SUPPORT_CODE: Final = 1 << 16
# The double SPU's screen leaves a tenth of its memory.
_SCREEN_MARGIN: Final = 10


def check_fit(unit: Unit, settings: Settings) -> list[Diagnostic]:
    """The error of a program that has no others, if it does not fit. Only one that may come close is built."""
    platform, main = unit.platform, unit.owner("main")
    memory = settings.memory or platform.usual_memory
    # An SPU's code is linked for the usual memory, so more than that makes no room.
    room = memory if platform.is_byte_addressed else min(memory, platform.usual_memory)
    if main is None or _estimate(unit) <= room:
        return []
    # Most checks never get here, and start sooner without the back end.
    from cix.driver.building import Builder
    from cix.driver.programs import UnitProgram
    from cix.driver.source_map import SourceMap
    from cix.ir.instructions import Global
    from cix.targets import catalog

    builder = Builder(UnitProgram(unit, settings.checked is True), settings.optimize is True)
    try:
        items = builder.live_items(needs_entry=True)
    except BuildError as error:
        return error.diagnostics
    try:
        listing = builder.link_items(items, SourceMap(builder.program))
    except BuildError as error:
        return [Diagnostic(Code.PROGRAM_TOO_LARGE, each.location, each.message) for each in error.diagnostics]
    globals = [item for item in items if isinstance(item, Global)]
    code_end = catalog.assemble(platform, listing.text()).end if platform.is_byte_addressed else 0
    needed = max([code_end, *[listing.addresses[each.name] + each.size for each in globals]])
    if needed <= memory:
        return []
    largest = max(globals, key=lambda each: each.size) if globals else None
    location = None if largest is None or largest.size < code_end else builder.program.locate(largest.origin)
    message = f"the program needs {counted(needed, platform.size_unit)} of memory, and the machine has {memory:,}"
    message += ": make it smaller, or raise `memory` in cix.toml"
    return [Diagnostic(Code.PROGRAM_TOO_LARGE, location or main.name_location(), message)]


def _estimate(unit: Unit) -> int:
    """More memory than the program is likely to need, worked out from few of its functions' bodies."""
    size = 0
    for item in unit.items():
        if item.is_linked and (not item.is_function or "static" in item.part.chunk.text.partition("{")[2]):
            size += sum([each.size for each in unit.checked_in_passing(item).definitions.globals])
    if unit.platform.is_byte_addressed:
        size += _SUPPORT_CODE + _CODE_PER_CHARACTER * sum(
            [len(part.chunk.text) for part in unit.sources.parts.values()]
        )
    return size * _SCREEN_MARGIN if unit.platform.has_screen else size
