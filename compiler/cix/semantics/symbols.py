"""What names stand for, and the tree of scopes that holds the local ones.

Top-level symbols are values without positions. That is what lets a checked body outlive edits elsewhere:
it stays valid while the symbols that it looked up compare equal.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.types import ERROR, FunctionType, Type


class Symbol:
    def __init__(self, name: str, type: Type) -> None:
        self.name: Final = name
        self.type: Final = type
        # False for a prototype or an `extern` variable.
        self.is_defined = True


class Unknown(Symbol):
    """A name whose declaration has a reported mistake."""

    def __init__(self, name: str) -> None:
        super().__init__(name, ERROR)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unknown)


class Variable(Symbol):
    def __init__(self, name: str, type: Type, is_const: bool, constant: int | None) -> None:
        super().__init__(name, type)
        self.is_const: Final = is_const
        # The value of a `const` integer whose initialiser is constant.
        self.constant = constant


class Local(Variable):
    """A parameter or a variable of a function, declared at `start` in its chunk. Locals compare by identity."""

    def __init__(self, name: str, type: Type, is_const: bool, size: int, start: int, end: int) -> None:
        super().__init__(name, type, is_const, None)
        self.size: Final = size
        self.start: Final = start
        self.end: Final = end
        # How many scopes are open around it.
        self.depth = 0
        self.is_parameter = False
        # How often it is named, and where the last expression so far that changes it starts.
        self.uses = 0
        self.last_change = -1
        self.is_address_taken = False
        # Set for a `static` local, which lives among the globals under this name.
        self.link_name: str | None = None


class Global(Variable):
    """A top-level variable. A `link_name` is unique in the program and may hold any characters."""

    def __init__(self, name: str, link_name: str, type: Type, is_const: bool, constant: int | None) -> None:
        super().__init__(name, type, is_const, constant)
        self.link_name: Final = link_name

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Global)
            and self.link_name == other.link_name
            and self.type.is_identical(other.type)
            and self.is_defined == other.is_defined
            and self.is_const == other.is_const
            and self.constant == other.constant
        )

    def __hash__(self) -> int:
        return hash(self.link_name)


class Function(Symbol):
    def __init__(self, name: str, link_name: str, signature: FunctionType, hardware_call: str | None = None) -> None:
        super().__init__(name, signature)
        self.link_name: Final = link_name
        self.signature: Final = signature
        # `Device::Method`, for a function that the hardware definition provides.
        self.hardware_call: Final = hardware_call

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Function)
            and self.link_name == other.link_name
            and self.type.is_identical(other.type)
            and self.is_defined == other.is_defined
            and self.hardware_call == other.hardware_call
        )


class Enumerator(Symbol):
    """A constant of an enum."""

    def __init__(self, name: str, type: Type, value: int) -> None:
        super().__init__(name, type)
        self.value: Final = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Enumerator) and self.value == other.value and self.type.is_identical(other.type)


class TypeSymbol:
    """What the name of a type stands for. `keyword` is the word that declares it."""

    def __init__(self, name: str, keyword: str, type: Type, is_const: bool = False) -> None:
        self.name: Final = name
        self.keyword: Final = keyword
        self.type: Final = type
        self.is_const: Final = is_const

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, TypeSymbol)
            and (self.name, self.keyword, self.is_const) == (other.name, other.keyword, other.is_const)
            and self.type.is_identical(other.type)
        )


class Scope:
    """A node in the tree of scopes. It has no link to its parent, so that the tree holds no cycles."""

    def __init__(self, kind: str, start: int, end: int) -> None:
        # "function", "literal", "block", "for" or "case".
        self.kind: Final = kind
        self.start: Final = start
        self.end: Final = end
        self.locals: Final[list[Local]] = []
        self.children: Final[list[Scope]] = []
