"""Turns assembly text into an executable, byte for byte as upstream's IronAssembler does."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.platform import IRONARC
from cix.source.errors import InputError
from cix.source.freeing import empty
from cix.source.limits import MAX_OBJECT_SIZE
from cix.source.pasted import naming_pasted
from cix.source.steps import paced
from cix.targets.image import Image
from cix.targets.ironarc.conventions import ZEROS_ADDRESS, ZEROS_SIZE
from cix.targets.ironarc.instruction_set import (
    FORMS,
    HEADER_SIZE,
    LITERAL_OPERAND,
    MAGIC,
    MEMORY_OPERAND,
    OFFSET_BIT,
    POINTER_BIT,
    REGISTER_OPERAND,
    REGISTERS,
    SIZES,
)
from cix.targets.ironarc.reading import Source, Word, read_direct, read_normal

_VERSIONS: Final = b"\x00\x00\x02\x00" * 2
_REGISTER_NUMBERS: Final = {name: number for number, name in enumerate(REGISTERS) if name != "ecc"}
_NAME: Final = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_POINTER: Final = re.compile(r"\*([a-z]+)(?:([+-])0*([0-9]{1,10}))?")
_ADDRESS: Final = re.compile(r"(\*?)0x([0-9a-fA-F]{16})")
_STRING: Final = re.compile(r"str:([0-9]{1,9})")
_LABEL_FILLERS: Final = [b"\xcc" * 8, b"\xdd" * 8, b"\xee" * 8]


class IronArcImage(Image):
    """A program for IronArc. `content` is that of its `.iexe` file, and a pc is an offset in it."""

    def __init__(self, content: bytes, pcs: list[int], lines: list[int], end: int, labels: dict[str, int]) -> None:
        super().__init__(IRONARC, pcs, lines, end, labels)
        self.content: Final = content

    def read_only(self) -> list[tuple[int, int]]:
        """The header and the zeros that clear blocks, and then the code and its strings."""
        return [(0, ZEROS_ADDRESS + ZEROS_SIZE), (self.pcs[0], len(self.content))]


def assemble(text: str, direct: bool = False) -> IronArcImage:
    """Assembles normal or direct mode. Raises `InputError` at the first mistake."""
    try:
        return _encode_program(read_direct(text) if direct else read_normal(text))
    except InputError as error:
        raise naming_pasted(error, text) from None


def _encode_program(source: Source) -> IronArcImage:
    entry = HEADER_SIZE + _globals_size(source)
    labels: dict[str, int] = {}
    instructions: list[_Encoded] = []
    addresses = [entry]
    lines: list[int] = []
    known: dict[str, _Encoded] = {}  # Most lines of a large program occur more than once.
    open_label: Word | None = None
    for words in paced(source.statements[1:]):
        if words[0].text.endswith(":"):
            _refuse_empty_block(open_label)
            open_label = words[0]
            labels[_label_name(words, labels)] = addresses[-1]
        elif labels:  # Instructions above the first label are dropped.
            open_label = None
            spelling = " ".join([word.text for word in words])
            if spelling not in known:
                known[spelling] = _encode(words)
            instructions.append(known[spelling])
            addresses.append(addresses[-1] + len(instructions[-1].code))
            lines.append(words[0].line)
    _refuse_empty_block(open_label)

    empty(source.statements)
    strings = [len(content).to_bytes(4, "little") + content for content in source.strings]
    string_addresses = [addresses[-1]]
    for string in strings:
        string_addresses.append(string_addresses[-1] + len(string))
    string_addresses.pop()
    code = [_resolve(instruction, labels, string_addresses) for instruction in paced(instructions)]
    header = MAGIC + _VERSIONS + entry.to_bytes(8, "little")
    content = b"".join([header, bytes(entry - HEADER_SIZE), *code, *strings])
    return IronArcImage(content, addresses[:-1], lines, addresses[-1], labels)


class _Encoded:
    """An instruction with a filler in place of each label and string."""

    def __init__(self) -> None:
        self.code = b""
        self.labels: Final[list[tuple[Word, bytes]]] = []
        self.strings: Final[list[tuple[Word, int]]] = []


def _globals_size(source: Source) -> int:
    expected = "the first line must be `globals: N`, with a decimal number of bytes"
    if not source.statements:
        raise InputError(expected)
    words = source.statements[0]
    if len(words) != 2 or words[0].text.lower() != "globals:":
        raise words[0].error(expected)
    if not _is_decimal(words[1].text):
        raise words[1].error(expected)
    size = _decimal(words[1])
    if size > MAX_OBJECT_SIZE:
        raise words[1].error(f"the globals may take at most {MAX_OBJECT_SIZE} bytes")
    return size


def _label_name(words: list[Word], labels: dict[str, int]) -> str:
    label = words[0]
    name = label.text[:-1]
    if name.lower() == "globals":
        raise label.error("`globals:` may only be the first line")
    if _NAME.fullmatch(name) is None:
        raise label.error(f"{label.quoted()} is not a label: use letters, digits and `_`, and start with no digit")
    if len(words) > 1:
        raise words[1].error("a label must be alone on its line")
    if name in labels:
        raise label.error(f"the label `{name}` is already defined")
    return name


def _refuse_empty_block(label: Word | None) -> None:
    if label is not None:
        raise label.error(f"an instruction must follow {label.quoted()}")


def _encode(words: list[Word]) -> _Encoded:
    form = FORMS.get(words[0].text.lower())
    if form is None:
        raise words[0].error(f"{words[0].quoted()} is not an instruction")
    size = SIZES.get(words[1].text.upper(), 0) if form.sized and len(words) > 1 else 0
    if form.sized and not size:
        raise words[0].error(f"`{form.mnemonic}` needs a size: BYTE, WORD, DWORD or QWORD")
    operands = words[2:] if size else words[1:]
    if len(operands) != len(form.operands):
        raise words[0].error(f"expected `{form.syntax}`".replace(" S", " SIZE"))

    encoded = _Encoded()
    flags = 0xC0 if form.literals else max(size.bit_length() - 1, 0) << 6
    for index, operand in enumerate(operands):
        kind = _encode_operand(operand, index, form.literals[index] if form.literals else size, encoded)
        flags |= kind << form.kind_position(index)
    opcode = form.opcode.to_bytes(2, "little")
    encoded.code = opcode + bytes([flags]) + encoded.code if form.has_flags else opcode + encoded.code
    return encoded


def _encode_operand(word: Word, index: int, literal_size: int, encoded: _Encoded) -> int:
    """Appends the operand's bytes, and returns its kind."""
    text = word.text
    if text in _REGISTER_NUMBERS:
        encoded.code += bytes([_REGISTER_NUMBERS[text]])
        return REGISTER_OPERAND
    if _is_decimal(text):
        if not literal_size:
            raise word.error("a number cannot be a target: write a label, or an address such as `mem:0x40`")
        encoded.code += _decimal(word).to_bytes(8, "little")[:literal_size]
        return LITERAL_OPERAND
    pointer = _POINTER.fullmatch(text)
    if pointer is not None and pointer.group(1) in _REGISTER_NUMBERS:
        encoded.code += _register_pointer(word, pointer)
        return REGISTER_OPERAND
    address = _ADDRESS.fullmatch(text)
    if address is not None:
        number = int(address.group(2), 16)
        if number >> 63:
            raise word.error("an address must be below 0x8000000000000000")
        encoded.code += (number | len(address.group(1)) << 63).to_bytes(8, "little")
        return MEMORY_OPERAND
    string = _STRING.fullmatch(text)
    if string is not None:
        encoded.strings.append((word, int(string.group(1))))
        encoded.code += _string_filler(int(string.group(1)))
        return LITERAL_OPERAND
    if _NAME.fullmatch(text) is None:
        raise word.error(f"{word.quoted()} is not an operand{_advice(text)}")
    encoded.labels.append((word, _LABEL_FILLERS[index]))
    encoded.code += _LABEL_FILLERS[index]
    return LITERAL_OPERAND


def _register_pointer(word: Word, pointer: re.Match[str]) -> bytes:
    number = _REGISTER_NUMBERS[pointer.group(1)] | POINTER_BIT
    if pointer.group(2) is None:
        return bytes([number])
    offset = int(pointer.group(2) + pointer.group(3))
    if abs(offset) >> 31:
        raise word.error("an offset is at most 2147483647, either way")
    return bytes([number | OFFSET_BIT]) + offset.to_bytes(4, "little", signed=True)


def _advice(operand: str) -> str:
    if operand.endswith(","):
        return ": operands are separated by spaces alone"
    if operand.startswith("-"):
        return ": write a negative number as its two's complement"
    return ""


def _is_decimal(text: str) -> bool:
    return text.isdigit() and text.isascii()


def _decimal(word: Word) -> int:
    digits = word.text.lstrip("0") or "0"
    if len(digits) > 20 or int(digits) >> 64:
        raise word.error(f"{word.quoted()} does not fit in 64 bits")
    return int(digits)


def _string_filler(number: int) -> bytes:
    return number.to_bytes(4, "little") + b"\xaa" * 4


def _resolve(instruction: _Encoded, labels: dict[str, int], strings: list[int]) -> bytes:
    """Fills in labels and strings. Like upstream, it overwrites the leftmost bytes that look like each filler."""
    code = instruction.code
    for word, filler in instruction.labels:
        if word.text not in labels:
            advice = ": registers are written in lower case" if word.text.lower() in _REGISTER_NUMBERS else ""
            raise word.error(f"there is no label {word.quoted()}{advice}")
        code = code.replace(filler, labels[word.text].to_bytes(8, "little"), 1)
    for word, number in instruction.strings:
        if number >= len(strings):
            raise word.error(f"there is no string number {number}")
        code = code.replace(_string_filler(number), strings[number].to_bytes(8, "little"), 1)
    return code
