"""What lowering records for debug information: the source's statements, and the variables that each can see."""

from __future__ import annotations

from typing import Final

from cix.ir.values import Value
from cix.semantics.symbols import Local


class Binding:
    """A local variable, and a link to the one declared before it that is still in scope.

    `value` is the register that is the variable or, if it is `in_memory`, its address: that of a slot, that of a
    global for a `static` local, or a register for a struct parameter.
    """

    def __init__(self, local: Local, value: Value, in_memory: bool, outer: Binding | None) -> None:
        self.local: Final = local
        self.value: Final = value
        self.in_memory: Final = in_memory
        self.outer: Final = outer


class Statement:
    """A stretch of source that runs as one step: a simple statement, a condition or a loop's iterator.

    Control enters it at its first instruction. A jump that only joins two statements belongs to one of its own,
    which `is_implicit`: nothing stops there.
    """

    def __init__(self, start: int, end: int, scope: Binding | None, is_implicit: bool = False) -> None:
        self.start: Final = start
        self.end: Final = end
        # The innermost variable in scope before it runs.
        self.scope = scope
        self.is_implicit: Final = is_implicit
        self.declares: Binding | None = None
