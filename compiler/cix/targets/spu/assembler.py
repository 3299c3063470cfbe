"""The integer SPU's assembler. It accepts what upstream's does, but never confuses a label with a longer one."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.platform import SPU
from cix.semantics.types import INT, LONG
from cix.source.errors import InputError
from cix.source.interrupts import allow_interrupts
from cix.source.lines import paced_lines
from cix.source.pasted import naming_pasted
from cix.source.steps import paced
from cix.targets.image import Image
from cix.targets.inspection import Word
from cix.targets.spu.instructions import ADDRESS, LABEL, MAIN, MNEMONICS, NUMBER, REGISTERS
from cix.targets.stack.instruction_set import Mnemonic

_WORD: Final = re.compile(r"[^ \t\v\f]+")
_INSTRUCTIONS_BETWEEN_INTERRUPTS: Final = 1024
_LEADING_INTEGER: Final = re.compile(r"([+-]?)0*([0-9]{1,20})")


class IntegerImage(Image):
    """A program for the integer SPU. Each instruction is its opcode and, if it has an operand, one more word."""

    def __init__(self, words: list[int], entry: int, pcs: list[int], lines: list[int], labels: dict[str, int]) -> None:
        super().__init__(SPU, pcs, lines, len(words), labels)
        self.words: Final = words
        self.entry: Final = entry


def assemble(source: str) -> IntegerImage:
    """Assembles a program. Raises `InputError` at the first mistake."""
    try:
        return _assemble(source)
    except InputError as error:
        raise naming_pasted(error, source) from None


def _assemble(source: str) -> IntegerImage:
    # Reversed, so that the next word is popped.
    words = split_words(source)[::-1]
    if not words:
        raise InputError("the program has no instructions")
    code: list[int] = []
    pcs: list[int] = []
    lines: list[int] = []
    entry = 0
    labels: dict[str, int] = {}
    jumps: list[tuple[int, Word]] = []
    last_labelled = -1
    while words:
        word = words.pop()
        position = len(code)
        if len(pcs) % _INSTRUCTIONS_BETWEEN_INTERRUPTS == 0:
            allow_interrupts()
        if word.text.startswith(":"):
            if last_labelled == position:
                raise word.error("two labels cannot stand in a row: merge them, or put a `JMP` between them")
            labels[word.text[1:] or _operand_of(word, "a label's name", words).text] = last_labelled = position
            continue
        mnemonic = _mnemonic(word)
        code.append(mnemonic.opcode)
        pcs.append(position)
        lines.append(word.line)
        if mnemonic.opcode == MAIN:
            entry = position + 1
        if mnemonic.operand:
            operand = _operand_of(word, mnemonic.operand, words)
            if mnemonic.operand == LABEL:
                jumps.append((position + 1, operand))
            code.append(_encode(mnemonic, operand))
    for position, label in paced(jumps):
        if label.text not in labels:
            raise label.error(f"the label `{label.text}` is not defined")
        code[position] = labels[label.text]
    return IntegerImage(code, entry, pcs, lines, labels)


def split_words(source: str) -> list[Word]:
    words: list[Word] = []
    for number, line in enumerate(paced_lines(source)):
        for match in _WORD.finditer(line):
            if line[match.start()] == ";":
                break
            words.append(Word(match.group(), number, match.start()))
    return words


def _mnemonic(word: Word) -> Mnemonic:
    mnemonic = MNEMONICS.get(word.text)
    if mnemonic is not None:
        return mnemonic
    message = f"`{word.text}` is not an instruction"
    if word.text.upper() in MNEMONICS:
        message += f": write `{word.text.upper()}`"
    elif ";" in word.text:
        message += ": a comment needs a space before its `;`"
    elif word.text.endswith(":"):
        message += f": a label is written `: {word.text[:-1]}`"
    raise word.error(message)


def _operand_of(word: Word, wanted: str, words: list[Word]) -> Word:
    if not words:
        raise word.error(f"expected {wanted} after `{word.text}`, found the end of the file")
    return words.pop()


def _encode(mnemonic: Mnemonic, operand: Word) -> int:
    if mnemonic.operand == LABEL:
        return 0
    if mnemonic.operand == NUMBER:
        return _number(operand)
    choices = [f"[{name}]" if mnemonic.operand == ADDRESS else name for name in REGISTERS]
    if operand.text not in choices:
        raise operand.error(f"`{mnemonic.name}` takes one of {', '.join(choices)}, not `{operand.text}`")
    return choices.index(operand.text) + 1


def _number(word: Word) -> int:
    """Reads a number as C's `atoi` does. Upstream takes a result of 0 for a failure, unless the word is `0`."""
    match = _LEADING_INTEGER.match(word.text)
    if match is None:
        raise word.error(f"`PUSH` takes a decimal number, not `{word.text}`")
    value = INT.wrap(max(LONG.minimum, min(LONG.maximum, int(match.group(1) + match.group(2)))))
    if value == 0 and word.text != "0":
        raise word.error(f"`{word.text}` reads as zero, which must be written `0`")
    return value
