"""The form of a stack processor's instruction table."""

from __future__ import annotations

from typing import Final


class Mnemonic:
    """`operand` says in words what follows the name, and is empty if nothing does. In "a b", b is on top."""

    def __init__(self, name: str, opcode: int, operand: str, description: str) -> None:
        self.name: Final = name
        self.opcode: Final = opcode
        self.operand: Final = operand
        self.description: Final = description
