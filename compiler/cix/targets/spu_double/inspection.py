"""The double SPU's assembly for an editor: its labels, its instructions, and the traps of the real machine."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.platform import SPU_DOUBLE
from cix.source.codes import Code
from cix.source.errors import InputError
from cix.source.lines import split_lines
from cix.targets.inspection import Dialect, Inspection, Word
from cix.targets.spu_double.assembler import TOKEN, assemble, is_label
from cix.targets.spu_double.instructions import (
    ALLOCATABLE,
    DESTINATION,
    MEMORY_CELLS,
    MNEMONICS,
    REGISTERS,
    SOURCE,
    TARGET,
)

_OFFSET: Final = re.compile(r"-?[0-9]{1,100}")
_OPERANDS: Final = {"": "", SOURCE: " source", DESTINATION: " destination", TARGET: " target"}
_REGISTER: Final = "A register that holds a double, and starts as 0. In compiled code, it is"
_DIALECT: Final = Dialect(
    SPU_DOUBLE,
    ";",
    dict.fromkeys(REGISTERS, f"{_REGISTER} scratch.")
    | dict.fromkeys(ALLOCATABLE, f"{_REGISTER} where `-O1` keeps a variable, a temporary or a return address.")
    | {"rbx": f"{_REGISTER} the base of the frame."},
    "{0}:\njmp {0}\n",
)


def inspect(text: str) -> Inspection:
    found = Inspection(_DIALECT, text)
    try:
        found.addresses = assemble(text).labels
    except InputError as error:
        found.error = error
    last: list[Word] = []
    for number, line in enumerate(split_lines(text)):
        words = [Word(match.group(), number, match.start()) for match in TOKEN.finditer(line.partition(";")[0])]
        if len(words) > 1 and words[1].text == ":":
            _note_label(found, words[0])
        elif words and words[0].text.lower() in MNEMONICS:
            _note_instruction(found, words)
            last = words
    if last and found.error is None and _goes_on(last):
        found.warn(Code.MISSING_HALT, last[0], "the machine runs on past the end of the code; end with `hlt`")
    return found


def _goes_on(words: list[Word]) -> bool:
    """Whether control can pass to the next instruction. Pushing a NaN stops the machine with an error."""
    return words[0].text.lower() not in ("hlt", "jmp", "ret") and words[-1].text.lower() != "-nan"


def _note_label(found: Inspection, label: Word) -> None:
    found.labels.append(label)
    if label.text in REGISTERS:
        found.warn(Code.AMBIGUOUS_LABEL, label, f"every use of `{label.text}` means the register, not this label")


def _note_instruction(found: Inspection, words: list[Word]) -> None:
    mnemonic = MNEMONICS[words[0].text.lower()]
    found.instructions.append((words[0], mnemonic.name + _OPERANDS[mnemonic.operand], mnemonic.description))
    found.registers.extend([word for word in words[1:] if word.text in REGISTERS])
    if len(words) > 1 and mnemonic.operand in (SOURCE, TARGET) and is_label(words[1].text):
        found.label_uses.append(words[1])
    is_fixed_cell = len(words) == 4 and words[1].text == "[" and _OFFSET.fullmatch(words[2].text) is not None
    if is_fixed_cell and not 0 <= int(words[2].text) < MEMORY_CELLS:
        message = f"the cells run from 0 to {MEMORY_CELLS - 1}, and the machine does not check an address"
        found.warn(Code.INVALID_ADDRESS, words[2], message)
