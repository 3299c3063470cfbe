"""A function's stack code. Its lines are final text, but for those that need an address from the link step."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Origin
from cix.ir.values import FunctionAddress, GlobalAddress
from cix.targets.backend import Code
from cix.targets.listing import Line
from cix.targets.private_names import readable_label

_COMMENT_COLUMN: Final = 28


class StackCode(Code):
    def __init__(
        self, name: str, functions: list[str], globals: list[str], lines: list[Line], routines: list[str], draws: bool
    ) -> None:
        super().__init__(name, functions, globals, sum([line.text.startswith(" ") for line in lines]))
        self.lines: Final = lines
        # The routines in assembly that it calls. Support routines in Cix are among its `functions`.
        self.routines: Final = routines
        self.draws: Final = draws
        # How many of the cells that lie at fixed addresses, apart from the globals, it counts on.
        self.fixed_cells = 0


class Reference(Line):
    """A line whose `template` has `{}` for the value of a symbol. Until the link step, its text shows the name."""

    def __init__(self, template: str, symbol: GlobalAddress | FunctionAddress, origin: Origin | None) -> None:
        offset = symbol.offset if isinstance(symbol, GlobalAddress) else 0
        shown = described(symbol.name, offset)
        super().__init__(instruction_text(template.format(shown)), origin)
        self.template: Final = template
        self.name: Final[str] = symbol.name
        self.offset: Final[int] = offset
        self.shown: Final = shown
        self.is_function: Final = isinstance(symbol, FunctionAddress)

    def resolved(self, value: int) -> Line:
        return Line(instruction_text(self.template.format(value + self.offset), self.shown), self.origin)


def instruction_text(instruction: str, comment: str = "") -> str:
    return f"    {instruction.ljust(_COMMENT_COLUMN - 5)} ; {comment}" if comment else "    " + instruction


def label_of(name: str, inner: str = "") -> str:
    """The label of a function, or of a point inside it.

    Only its last character is a `$`. So it is no mnemonic or register, and no prefix of another label,
    which upstream's assembler for the integer SPU would confuse with it.
    """
    if not name.isidentifier():
        name = readable_label(name, ".") or "".join([_escaped(each, index == 0) for index, each in enumerate(name)])
    return f"{name}#{inner}$" if inner else name + "$"


def described(name: str, offset: int = 0) -> str:
    """A variable's name, fit for a comment."""
    if not name.isprintable():
        name = "".join([character if character.isprintable() else "?" for character in name])
    return f"{name} + {offset}" if name and offset else name


def _escaped(character: str, is_first: bool) -> str:
    is_plain = character.isalpha() or character in "_@." or (character.isdigit() and not is_first)
    return character if is_plain else f"%{ord(character):x}%"
