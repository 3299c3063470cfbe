"""What a `variablesReference` stands for."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final

from cix.execution.debugger.frames import StackFrame
from cix.execution.debugger.scopes import Scope
from cix.execution.debugger.variables import Value
from cix.source.problems import quoted
from cix_dap.messages import Refusal

_ELEMENT: Final = re.compile(r"\[([0-9]{1,19})\]")


class Container:
    """A scope, or a value with children. It is read anew for each request, since the user may have changed it."""

    def __init__(self, read: Callable[[], Scope | Value], frame: StackFrame, is_lasting: bool = False) -> None:
        self.read: Final = read
        self.frame: Final = frame
        # A result in the console can still be opened after the program has moved.
        self.is_lasting: Final = is_lasting

    def child(self, name: str) -> Value:
        parent, element = self.read(), _ELEMENT.fullmatch(name)
        # An array may be too long to search.
        start, count = (0, parent.named_count or 1) if element is None else (int(element[1]), 1)
        for child in parent.children(start, count):
            if child.name == name:
                return child
        raise Refusal(f"there is no {quoted(name)} here")
