"""The integer SPU's assembly for an editor: its labels, its instructions, and the traps of upstream's tools."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Final

from cix.semantics.platform import SPU
from cix.semantics.types import INT
from cix.source.codes import Code
from cix.source.errors import InputError
from cix.source.problems import quoted
from cix.targets.inspection import Dialect, Inspection, Word
from cix.targets.spu.assembler import assemble, split_words
from cix.targets.spu.instructions import ADDRESS, LABEL, MNEMONICS, NUMBER, REGISTER, UNSET

_INTEGER: Final = re.compile(r"([+-]?[0-9]{1,100})(.*)")
_OPERANDS: Final = {"": "", NUMBER: " number", REGISTER: " register", ADDRESS: " [register]", LABEL: " label"}
_REGISTER: Final = f"A register of 32 bits. It starts as {UNSET}, which means unset. In compiled code, it is"
_DIALECT: Final = Dialect(
    SPU,
    ";",
    {
        "RAX": f"{_REGISTER} the first free cell.",
        "RBX": f"{_REGISTER} the base of the frame.",
        "RCX": f"{_REGISTER} the address in use.",
    },
    ": {0}\nJMP {0}\n",
)


def inspect(text: str) -> Inspection:
    found = Inspection(_DIALECT, text)
    try:
        found.addresses = assemble(text).labels
    except InputError as error:
        found.error = error
    # Reversed, so that the next word is popped.
    words = split_words(text)[::-1]
    last_pushed = ""
    while words:
        word = words.pop()
        mnemonic = MNEMONICS.get(word.text)
        if word.text == ":" and words:
            found.labels.append(words.pop())
        elif word.text.startswith(":") and word.text != ":":
            found.labels.append(Word(word.text[1:], word.line, word.column + 1))
        if mnemonic is None:
            continue
        found.instructions.append((word, mnemonic.name + _OPERANDS[mnemonic.operand], mnemonic.description))
        operand = words.pop() if mnemonic.operand and words else None
        if operand is not None and mnemonic.operand in (REGISTER, ADDRESS):
            _note_register(found, operand)
        if word.text == "IN":
            found.warn(Code.BROKEN_INSTRUCTION, word, "`IN` does nothing: the machine has no input")
        elif word.text == "POPR" and last_pushed == str(UNSET):
            message = f"a register that holds {UNSET} counts as unset, and cannot be pushed"
            found.warn(Code.BROKEN_INSTRUCTION, word, message)
        elif operand is not None and mnemonic.operand == LABEL:
            found.label_uses.append(operand)
        elif operand is not None and mnemonic.operand == NUMBER:
            _check_number(found, operand)
        last_pushed = operand.text if operand is not None and word.text == "PUSH" else ""
    _check_labels(found)
    return found


def _note_register(found: Inspection, operand: Word) -> None:
    name = operand.text.strip("[]")
    if name in _DIALECT.registers:
        found.registers.append(Word(name, operand.line, operand.column + operand.text.index(name)))


def _check_number(found: Inspection, operand: Word) -> None:
    match = _INTEGER.fullmatch(operand.text)
    if match is None or int(match.group(1)) == 0:
        return
    if match.group(2):
        message = f"the assembler reads only the {quoted(match.group(1))} of {quoted(operand.text)}"
        found.warn(Code.MISREAD_OPERAND, operand, message)
    elif not INT.holds(int(match.group(1))):
        found.warn(Code.MISREAD_OPERAND, operand, f"{quoted(operand.text)} does not fit a signed cell of 32 bits")


def _check_labels(found: Inspection) -> None:
    """Warns of labels that repeat or start another. Sorted, a name comes directly before the first that it starts."""
    for label, following in pairwise(sorted(found.labels, key=lambda label: label.text)):
        if following.text == label.text:
            message = f"{quoted(label.text)} is defined again on line {following.line + 1}, and the last one wins"
            found.warn(Code.AMBIGUOUS_LABEL, label, message)
        elif following.text.startswith(label.text):
            message = f"upstream's assembler may confuse this label with {quoted(following.text)}, which starts with it"
            found.warn(Code.AMBIGUOUS_LABEL, label, message)
