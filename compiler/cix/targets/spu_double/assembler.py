"""The double SPU's assembler. It accepts what upstream's does, and gives labels the same byte addresses."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.platform import SPU_DOUBLE
from cix.source.errors import InputError
from cix.source.lines import paced_lines
from cix.source.pasted import naming_pasted
from cix.source.steps import paced
from cix.targets.image import Image
from cix.targets.spu_double.instructions import (
    DESTINATION,
    END_OF_CODE,
    MNEMONICS,
    POP,
    POP_MEMORY,
    PUSH,
    PUSH_MEMORY,
    REGISTERS,
    SOURCE,
    TARGET,
)
from cix.targets.spu_double.numerals import NUMERAL, numeral_value
from cix.targets.stack.instruction_set import Mnemonic

# The register of an operand that names none. It always holds 0.
NO_REGISTER: Final = len(REGISTERS)
_REGISTER_NUMBERS: Final = {name: number for number, name in enumerate(REGISTERS)}
_FIRST_ADDRESS: Final = 4
# A `+` separates tokens like a space, except after a number's `e`.
TOKEN: Final = re.compile(r"[\[\]:]|[-0-9](?:e\+|[^ \t+\[\]:])*|[^ \t+\[\]:]+")
_OFFSET: Final = re.compile(r"-?[0-9]+")


class Operation:
    """A decoded instruction. Its operand is a register plus a number; `target` is the index that a label names."""

    def __init__(self, opcode: int, address: int) -> None:
        self.opcode = opcode
        self.address: Final = address
        self.register = NO_REGISTER
        self.number = 0.0
        self.target = -1
        # Whether the operand is in brackets.
        self.is_in_memory = False


class DoubleImage(Image):
    """A program for the double SPU. The last operation is END_OF_CODE, which has no line."""

    def __init__(self, operations: list[Operation], lines: list[int], labels: dict[str, int]) -> None:
        pcs = [operation.address for operation in paced(operations)]
        super().__init__(SPU_DOUBLE, pcs[:-1], lines, pcs[-1], labels)
        self.operations: Final = operations


class _Statement:
    """A line's tokens, taken from the left."""

    def __init__(self, code: str, line: int) -> None:
        self.code: Final = code
        self.line: Final = line
        self.tokens: Final[list[str]] = TOKEN.findall(code)
        self.next = 0

    def peek(self) -> str:
        return self.tokens[self.next] if self.next < len(self.tokens) else ""

    def take(self) -> str:
        self.next += 1
        return self.tokens[self.next - 1]

    def expected(self, wanted: str) -> InputError:
        found = f"`{self.peek()}`" if self.peek() else "the end of the line"
        return self.error(f"expected {wanted}, found {found}", self.next)

    def error(self, message: str, token: int) -> InputError:
        if token == len(self.tokens):
            return InputError(message, self.line, len(self.code.rstrip()))
        return InputError(message, self.line, list(TOKEN.finditer(self.code))[token].start(), len(self.tokens[token]))


def assemble(source: str) -> DoubleImage:
    """Assembles a program. Raises `InputError` at the first mistake."""
    try:
        return _assemble(source)
    except InputError as error:
        raise naming_pasted(error, source) from None


def _assemble(source: str) -> DoubleImage:
    operations: list[Operation] = []
    lines: list[int] = []
    labels: dict[str, int] = {}
    label_uses: list[tuple[Operation, _Statement]] = []
    address = _FIRST_ADDRESS
    for line, text in enumerate(paced_lines(source)):
        statement = _Statement(text.partition(";")[0], line)
        if not statement.tokens:
            continue
        if len(statement.tokens) > 1 and statement.tokens[1] == ":":
            labels[_new_label(statement, labels)] = len(operations)
            continue
        mnemonic = MNEMONICS.get(statement.peek().lower())
        if mnemonic is None:
            raise statement.error(f"`{statement.peek()}` is not an instruction", 0)
        statement.take()
        operation = Operation(mnemonic.opcode, address)
        address += 2
        if mnemonic.operand in (SOURCE, TARGET) and is_label(statement.peek()):
            statement.take()
            label_uses.append((operation, statement))
            address += 8
        elif mnemonic.operand:
            address += _read_operand(statement, mnemonic, operation)
        if statement.peek():
            raise statement.expected("the end of the line")
        operations.append(operation)
        lines.append(line)
    operations.append(Operation(END_OF_CODE, address))
    for operation, statement in paced(label_uses):
        if statement.tokens[1] not in labels:
            raise statement.error(f"`{statement.tokens[1]}` is neither a label, a register nor a number", 1)
        operation.target = labels[statement.tokens[1]]
        operation.number = float(operations[operation.target].address)
    return DoubleImage(operations, lines, {name: operations[index].address for name, index in labels.items()})


def _new_label(statement: _Statement, labels: dict[str, int]) -> str:
    name = statement.tokens[0]
    if name.lower() in MNEMONICS or not (is_label(name) or name in _REGISTER_NUMBERS):
        raise statement.error(f"`{name}` cannot be a label's name", 0)
    if name in labels:
        raise statement.error(f"the label `{name}` is already defined", 0)
    if len(statement.tokens) > 2:
        raise statement.error("a label must stand alone on its line", 2)
    return name


def is_label(token: str) -> bool:
    return token != "" and token[0] not in "[]:-0123456789" and token not in _REGISTER_NUMBERS


def _read_operand(statement: _Statement, mnemonic: Mnemonic, operation: Operation) -> int:
    """Reads any operand but a label, and gives its size in bytes."""
    in_memory = statement.peek() == "[" and mnemonic.operand != TARGET
    if in_memory:
        statement.take()
    size = 0
    if statement.peek() in _REGISTER_NUMBERS:
        operation.register = _REGISTER_NUMBERS[statement.take()]
        size += 1
    token = statement.peek()
    takes_number = in_memory or mnemonic.operand not in (DESTINATION, TARGET)
    if takes_number and token != "" and token[0] in "-0123456789":
        if not (_OFFSET if in_memory else NUMERAL).fullmatch(token):
            raise statement.expected("a whole decimal number" if in_memory else "a number")
        operation.number = numeral_value(statement.take())
        size += 8
    if size == 0:
        raise statement.expected("a register or a number" if in_memory else mnemonic.operand)
    if in_memory:
        if statement.peek() != "]":
            raise statement.expected("`]`")
        statement.take()
        operation.is_in_memory = True
        if operation.opcode in (PUSH, POP):
            operation.opcode = PUSH_MEMORY if operation.opcode == PUSH else POP_MEMORY
    return size
