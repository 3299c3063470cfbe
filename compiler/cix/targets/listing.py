"""Assembly text that remembers where each line came from."""

from __future__ import annotations

from typing import Final

from mypy_extensions import mypyc_attr

from cix.ir.instructions import Origin


@mypyc_attr(acyclic=True)
class Line:
    """A label, an instruction or a comment. `trap` is the cause to report if the program stops on this line."""

    def __init__(self, text: str, origin: Origin | None = None, trap: str = "") -> None:
        self.text: Final = text
        self.origin: Final = origin
        self.trap: Final = trap


class Listing:
    def __init__(self, lines: list[Line], addresses: dict[str, int] | None = None) -> None:
        self.lines: Final = lines
        # Where each global lies, once the program is linked.
        self.addresses: Final = addresses or {}

    def text(self) -> str:
        return "".join([line.text + "\n" for line in self.lines])
