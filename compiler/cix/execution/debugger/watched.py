"""What a data breakpoint watches."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.frames import StackFrame


class Watched:
    """Some addresses, and what the user calls them. It outlives the stop at which it was made."""

    def __init__(self, name: str, addresses: range, owner: StackFrame | None = None) -> None:
        self.name: Final = name
        self.addresses: Final = addresses
        # The call whose variable it is, unless it is a global or on the heap.
        self.owner: Final = owner
