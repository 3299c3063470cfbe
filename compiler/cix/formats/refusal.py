"""What a writer raises at a construct that its format lacks."""

from __future__ import annotations

from cix.ir.instructions import Origin


class CannotHold(Exception):
    """The format has no way to express the construct at `origin`."""

    def __init__(self, construct: str, origin: Origin) -> None:
        super().__init__(construct)
        self.construct = construct
        self.origin = origin
