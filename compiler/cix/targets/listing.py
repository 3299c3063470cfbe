"""Assembly text that remembers where each line came from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from cix.ir.instructions import Origin
from cix.ir.memory_checks import Check
from cix.source.lines import joined_lines
from cix.source.steps import paced


class Line:
    """A label, an instruction or a comment. `trap` is the cause to report if the program stops on this line."""

    def __init__(self, text: str, origin: Origin | None = None, trap: str = "") -> None:
        self.text: Final = text
        self.origin: Final = origin
        self.trap: Final = trap
        # What our emulator runs in place of the instruction.
        self.check: Check | None = None


class Read(Line):
    """An instruction that reads a number for `@in` or `@read`, on a machine whose code never sees the input's text."""

    def __init__(self, text: str, wants_int: bool, origin: Origin | None) -> None:
        super().__init__(text, origin)
        self.wants_int: Final = wants_int


class Inserted(Line):
    """A line that the link step has put among those of a function's code."""


class Listing:
    def __init__(self, lines: list[Line], addresses: dict[str, int] | None = None) -> None:
        self.lines: Final = lines
        # Where each global lies, once the program is linked.
        self.addresses: Final = addresses or {}
        # The first line of each function and routine, in order. Each goes on until the next.
        self.starts: Final[dict[str, int]] = {}
        # What a pointer to each function holds, on a machine where that is not its pc.
        self.function_numbers: dict[str, int] | None = None

    def reads(self) -> dict[int, bool]:
        """The number of each line that is a `Read`, and whether it wants an int."""
        return {number: line.wants_int for number, line in enumerate(paced(self.lines)) if isinstance(line, Read)}

    def text(self) -> str:
        return joined_lines(_texts(self.lines))


def _texts(lines: list[Line]) -> Iterator[str]:
    for line in lines:
        yield line.text
