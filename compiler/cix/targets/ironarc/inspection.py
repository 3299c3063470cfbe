"""IronArc assembly for an editor: its labels, its instructions, and the traps of upstream's assembler and machine."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics.hardware import BROKEN_CALLS
from cix.semantics.platform import IRONARC
from cix.source.codes import Code
from cix.source.errors import InputError
from cix.source.lines import split_lines
from cix.source.problems import counted, quoted
from cix.targets.inspection import Dialect, Inspection, Word
from cix.targets.ironarc.assembler import IronArcImage, assemble
from cix.targets.ironarc.instruction_set import FORMS, REGISTERS, SIZES, SMALLEST_EXECUTABLE, Form

_WORD: Final = re.compile(r'"[^"]*"?|[^\s"]+')
_NAME: Final = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_NUMBER: Final = re.compile(r"0*([0-9]{1,20})|0[xX]0*([0-9a-fA-F]{1,16})")
_REGISTER: Final = re.compile(r"\*?([a-z]+)(?:[+-].*)?")
_FIXED_ADDRESS: Final = re.compile(r"mem:0x([0-9a-f]{1,16})", re.IGNORECASE)
_STRING_TABLE: Final = re.compile(r'[\r\n]\s*strings:\s+0:\s*"', re.IGNORECASE)
_REWRITTEN_TEXT: Final = re.compile(r"\t|  | (?:mem:|\*[a-z]+[+-])?0[xX][0-9a-fA-F]+ ")

_CONDITIONAL_JUMPS: Final = frozenset(["je", "jne", "jlt", "jgt", "jlte", "jgte"])
_LIVE_OPCODES: Final = {form.opcode: name for name, form in FORMS.items() if name not in ("nop", "stackargs")}
_SAFE_JUMP: Final = "write `mov QWORD target eax`, `{} eax`, `mov QWORD eax eax`"

_GENERAL: Final = "A general register of 64 bits. `call` saves it and clears it, and `ret` restores it."
_SCRATCH: Final = f"{_GENERAL} Compiled code uses it as scratch."
_DIALECT: Final = Dialect(
    IRONARC,
    "#",
    {
        "eax": f"{_SCRATCH} At the start, it holds a free address after the program.",
        "ebx": _SCRATCH,
        **dict.fromkeys(REGISTERS[2:8], f"{_GENERAL} Compiled code keeps variables in it."),
        "ebp": "The base of the frame. `call` saves it and sets it to `esp`, and `ret` restores it.",
        "esp": "The stack pointer: the first free address. The stack grows upwards, and starts at 0.",
        "eip": "The instruction pointer.",
        "eflags": "The outcome of the last comparison: bit 62 for equal, 61 for less and 60 for greater.",
        "erp": "The address at which the program was loaded. Jumps and calls add it to their targets.",
    },
    "globals: 0\n{0}:\njmp {0}\n",
)


class _Instruction:
    def __init__(self, form: Form, words: list[Word]) -> None:
        self.form: Final = form
        self.mnemonic: Final = words[0]
        self.size: Final[int] = SIZES.get(words[1].text.upper(), 0) if form.sized and len(words) > 1 else 0
        self.operands: Final[list[Word]] = words[2:] if self.size else words[1:]

    def texts(self) -> list[str]:
        return [operand.text for operand in self.operands]


def inspect(text: str) -> Inspection:
    """Reads assembly for the editor. A file that brings its own table of strings is read in direct mode."""
    found = Inspection(_DIALECT, text)
    is_direct = _STRING_TABLE.search(text) is not None
    program: IronArcImage | None = None
    try:
        program = assemble(text, is_direct)
    except InputError as error:
        found.error = error
    instructions = _read(text, found)
    found.addresses = {} if program is None else program.labels
    for index, instruction in enumerate(instructions):
        if len(instruction.operands) != len(instruction.form.operands):
            continue  # The assembler refuses it.
        if instruction.form.mnemonic in _CONDITIONAL_JUMPS:
            _check_jump(found, instruction, instructions[index + 1 : index + 2])
        _check_instruction(found, instruction)
        if not is_direct:
            _check_operands(found, instruction)
    _check_stack(found, instructions)
    if program is not None and instructions and len(program.content) < SMALLEST_EXECUTABLE:
        message = (
            f"the machine loads no file under {SMALLEST_EXECUTABLE} bytes, and this one has {len(program.content)}"
        )
        found.warn(Code.SHORT_EXECUTABLE, instructions[-1].mnemonic, f"{message}; ask for more `globals:`")
    return found


def _read(text: str, found: Inspection) -> list[_Instruction]:
    """Gives the instructions that the assembler keeps."""
    instructions: list[_Instruction] = []
    for number, line in enumerate(split_lines(text)):
        words = [Word(match.group(), number, match.start()) for match in _WORD.finditer(line.partition("#")[0])]
        first = words[0].text.lower() if words else ""
        form = FORMS.get(first)
        if "strings:" in first and first != "strings:":
            found.warn(Code.IGNORED_LINE, words[0], "the assembler deletes any label that ends in `strings`")
        elif len(words) == 1 and first.endswith(":") and first not in (":", "globals:", "strings:"):
            found.labels.append(Word(words[0].text[:-1], number, words[0].column))
        elif form is not None:
            instruction = _Instruction(form, words)
            found.instructions.append((words[0], form.syntax.replace(" S", " SIZE"), form.description))
            _note_operands(found, instruction)
            if found.labels:
                instructions.append(instruction)
            else:
                found.warn(Code.IGNORED_LINE, words[0], "the assembler drops every instruction above the first label")
    return instructions


def _note_operands(found: Inspection, instruction: _Instruction) -> None:
    lacks_size = instruction.form.sized and not instruction.size
    for operand in instruction.operands[1:] if lacks_size else instruction.operands:
        register = _REGISTER.fullmatch(operand.text)
        if register is not None and register.group(1) in _DIALECT.registers:
            found.registers.append(Word(register.group(1), operand.line, operand.column + register.start(1)))
        elif _is_label(operand.text):
            found.label_uses.append(operand)


def _check_jump(found: Inspection, jump: _Instruction, following: list[_Instruction]) -> None:
    """Warns of a conditional jump that does harm when it is not taken, since its own operand then runs as code."""
    target = jump.operands[0]
    advice = _SAFE_JUMP.format(jump.form.mnemonic)
    if target.text in REGISTERS or target.text.startswith("*"):
        is_padded = any(
            each.form.mnemonic == "mov" and each.size == 8 and each.texts() == ["eax", "eax"] for each in following
        )
        if target.text != "eax" or not is_padded:
            message = "if this jump is not taken, its operand runs as code and decoding loses step"
            found.warn(Code.UNSAFE_JUMP, target, f"{message}; {advice}")
        return
    fixed = _FIXED_ADDRESS.fullmatch(target.text)
    address = found.addresses.get(target.text, 0) if fixed is None else int(fixed.group(1), 16)
    for shift in range(0, 64, 16):
        live = _LIVE_OPCODES.get(address >> shift & 0xFFFF)
        if live is not None:
            message = f"if this jump is not taken, its target's address {address:#x} runs as the instruction `{live}`"
            found.warn(Code.UNSAFE_JUMP, target, f"{message}; move the target, or {advice}")
            return


def _check_instruction(found: Inspection, instruction: _Instruction) -> None:
    name = instruction.form.mnemonic
    if name.startswith("f"):
        message = f"`{name}` stops the machine, as every floating-point instruction does; use integer instructions"
        found.warn(Code.FLOAT_INSTRUCTION, instruction.mnemonic, message)
        return
    flaw = _flaw(name, instruction.size, instruction.texts())
    if flaw:
        found.warn(Code.BROKEN_INSTRUCTION, instruction.mnemonic, flaw)


def _flaw(name: str, size: int, operands: list[str]) -> str:
    if name == "jmpa":
        return "`jmpa` does not jump, and its operand runs as code; write `jmp`"
    if name == "ctxmov":
        return "`ctxmov` never copies to another context"
    if name == "cmpl":
        harmless = "mem:0x0" if size == 1 else "0"
        is_harmless = re.fullmatch("mem:0x0+" if size == 1 else "(0x)?0+", operands[2], re.IGNORECASE) is not None
        return "" if is_harmless else f"the third operand of `cmpl` runs as code; write `{harmless}`"
    if name in ("arrayread", "arraywrite") and size != 4 and _number(operands[0]) is not None:
        return f"`{name}` decodes a literal index as 4 bytes, and so loses step at any size but DWORD"
    if name == "arraywrite" and _encoded_length(operands[0], size) != _encoded_length(operands[1], size):
        return "`arraywrite` loses step unless its operands are encoded in the same number of bytes"
    if name != "hwcall":
        return ""
    if operands[0] in REGISTERS or operands[0].startswith("*"):
        return "`hwcall` cannot be indirect; give it a string or a fixed address"
    if operands[0].startswith('"Terminal::'):
        return "there is no device `Terminal`; write `TerminalDevice`"
    return BROKEN_CALLS.get(operands[0].lower().strip('"'), "")


def _check_operands(found: Inspection, instruction: _Instruction) -> None:
    size = instruction.size
    for role, operand in zip(instruction.form.operands, instruction.operands, strict=True):
        number, is_label = _number(operand.text), _is_label(operand.text)
        is_written = role == "destination" and size > 0 and instruction.form.mnemonic != "cmpl"
        message = ""
        if is_written and (number is not None or is_label):
            message = f"{quoted(operand.text)} is a literal, and writing to one is an error; an address is `mem:0x...`"
        elif is_label and 0 < size < 8:
            message = "a label always takes 8 bytes, so decoding loses step at any size but QWORD"
        elif number is not None and size > 0 and number >> 8 * size:
            message = f"{quoted(operand.text)} is cut to {counted(size, 'byte')}, giving {number % (1 << 8 * size)}"
        elif operand.text.startswith('"') and _REWRITTEN_TEXT.search(operand.text) is not None:
            message = "in a string, the assembler collapses white space and rewrites hex numbers; write \\u0020"
        if message:
            found.warn(Code.MISREAD_OPERAND, operand, message)


def _check_stack(found: Inspection, instructions: list[_Instruction]) -> None:
    pushes = [each for each in instructions if each.form.mnemonic == "push"]
    destinations = [each.texts()[-1:] for each in instructions if each.form.operands[-1:] == ["destination"]]
    if pushes and ["esp"] not in destinations:
        message = "the stack starts at address 0, on top of the program"
        advice = "begin with `mov QWORD eax ebp`, `mov QWORD eax esp`"
        found.warn(Code.UNSET_STACK, pushes[0].mnemonic, f"{message}; {advice}")


def _is_label(operand: str) -> bool:
    return operand not in _DIALECT.registers and _NAME.fullmatch(operand) is not None


def _number(operand: str) -> int | None:
    match = _NUMBER.fullmatch(operand)
    return None if match is None else int(match.group(1)) if match.group(1) else int(match.group(2), 16)


def _encoded_length(operand: str, size: int) -> int:
    if operand.lstrip("*") in REGISTERS:
        return 1
    if operand.startswith("*e"):
        return 5
    return 8 if _number(operand) is None else size
