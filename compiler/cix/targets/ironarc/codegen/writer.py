"""Collects one function's lines of assembly, and counts the bytes that they will take."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Origin
from cix.targets.backend import Code
from cix.targets.ironarc.codegen.operands import GlobalOperand, Operand, function_label, quoted
from cix.targets.ironarc.instruction_set import SIZES
from cix.targets.listing import Line

INDENT: Final = "    "
JUMP_SIZE: Final = 11
_COMMENT_COLUMN: Final = 44
_SIZE_WORDS: Final = {size: " " + word for word, size in SIZES.items()} | {0: ""}
_ENTRY: Final = -1


class GlobalLine(Line):
    """An instruction with a `GlobalOperand` among its operands."""

    def __init__(self, start: str, operands: list[Operand], comment: str, origin: Origin | None) -> None:
        super().__init__(commented(" ".join([start, *[operand.text for operand in operands]]), comment), origin)
        self._start: Final = start
        self._operands: Final = operands
        self._comment: Final = comment

    def resolve(self, addresses: dict[str, int]) -> Line:
        text = self._start
        for operand in self._operands:
            text += " " + (operand.resolve(addresses) if isinstance(operand, GlobalOperand) else operand.text)
        line = Line(commented(text, self._comment), self.origin)
        line.check = self.check
        return line


class JumpLine(Line):
    """A conditional jump in its short form, which is not safe at every address."""

    def __init__(self, mnemonic: str, target: str, comment: str, origin: Origin | None) -> None:
        super().__init__(commented(f"{INDENT}{mnemonic} {target}", comment), origin)
        self.mnemonic: Final = mnemonic
        self.target: Final = target
        self.comment: Final = comment


class IronArcCode(Code):
    def __init__(self, writer: Writer, result_size: int) -> None:
        super().__init__(writer.name, list(writer.functions), list(writer.globals), writer.instruction_count)
        self.lines: Final = writer.lines
        # In bytes, with every conditional jump in its short form.
        self.size: Final = writer.size
        self.conditional_jumps: Final = writer.conditional_jumps
        self.strings: Final = writer.strings
        self.byte_strings: Final = writer.byte_strings
        self.result_size: Final = result_size


class _Jump:
    def __init__(self, index: int, mnemonic: str, label: int, comment: str, origin: Origin | None) -> None:
        self.index: Final = index
        self.mnemonic: Final = mnemonic
        self.label: Final = label
        self.comment: Final = comment
        self.origin: Final = origin


_PENDING: Final = Line("")


class Writer:
    """Writes one function. Lines get the `origin` that is current. Labels below `label_count` are the caller's own."""

    def __init__(self, name: str, label: str, origin: Origin | None, label_count: int = 0) -> None:
        self.name: Final = name
        self.origin = origin
        self.lines: Final = [Line(label + ":", origin)]
        self.size = 0
        self.instruction_count = 0
        self.conditional_jumps = 0
        # What the code refers to, in order of first use.
        self.functions: Final[dict[str, None]] = {}
        self.globals: Final[dict[str, None]] = {}
        self.strings: Final[set[bytes]] = set()
        # The assembler takes only UTF-8, so any other string is a global of its own. These are by name.
        self.byte_strings: Final[dict[str, bytes]] = {}

        self._label_count = label_count
        self._label_names: Final = {_ENTRY: label}
        # The assembler refuses two labels in a row, so the second becomes another name for the first.
        self._open_label = label
        self._jumps: Final[list[_Jump]] = []

    def emit(
        self, mnemonic: str, size: int, a: Operand | None = None, b: Operand | None = None, c: Operand | None = None
    ) -> None:
        """Writes an instruction. `size` is 0 for one that has none."""
        start = INDENT + mnemonic + _SIZE_WORDS[size]
        operands: list[Operand] = [] if a is None else [a] if b is None else [a, b] if c is None else [a, b, c]
        length = 3 if size or operands else 2
        words = [start]
        names: list[str] = []
        has_global = False
        for operand in operands:
            words.append(operand.text)
            length += operand.length or size or 8
            has_global = has_global or isinstance(operand, GlobalOperand)
            if operand.name and operand.name not in names:
                names.append(operand.name)
        comment = ", ".join(names)
        if has_global:
            self._add(GlobalLine(start, operands, comment, self.origin), length)
        else:
            self._add(Line(commented(" ".join(words), comment), self.origin), length)

    def move(self, size: int, source: Operand, destination: Operand) -> None:
        if source.text != destination.text or isinstance(source, GlobalOperand):
            self.emit("mov", size, source, destination)

    def move_block(self, source: Operand, destination: Operand, count: int) -> None:
        self.emit("movln", 0, source, destination, Operand(str(count), 4))

    def hardware_call(self, name: str, trap: str = "") -> None:
        self.strings.add(name.encode())
        self._add(Line(f"{INDENT}hwcall {quoted(name).text}", self.origin, trap), JUMP_SIZE)

    def halt(self, label_name: str = "") -> None:
        self.emit("end", 0)
        # The Run button of upstream's debugger goes on past `end`.
        held = self.new_label()
        self.define_label(held, label_name)
        self.jump(held)

    def comment(self, text: str) -> None:
        self.lines.append(Line(f"{INDENT}# {text}", self.origin))

    def new_label(self) -> int:
        self._label_count += 1
        return self._label_count - 1

    def define_label(self, label: int, name: str = "") -> None:
        if not self._open_label:
            self._open_label = name or f"_{label}_{self._label_names[_ENTRY]}"
            self.lines.append(Line(self._open_label + ":"))
        self._label_names[label] = self._open_label

    def jump(self, label: int, mnemonic: str = "jmp", comment: str = "") -> None:
        """Writes a jump. A conditional one may lose what is in eax."""
        self._jumps.append(_Jump(len(self.lines), mnemonic, label, comment, self.origin))
        self._add(_PENDING, JUMP_SIZE)

    def function(self, name: str) -> Operand:
        """Gives a function's label, which may only be called, or be the first operand of a QWORD instruction."""
        self.functions[name] = None
        return Operand(function_label(name), 8)

    def global_operand(self, prefix: str, name: str, offset: int) -> Operand:
        self.globals[name] = None
        return GlobalOperand(prefix, name, offset)

    def string(self, content: bytes) -> Operand:
        try:
            text = content.decode()
        except UnicodeDecodeError:
            name = repr(content)
            self.byte_strings[name] = content
            return GlobalOperand("", name, 0)
        self.strings.add(content)
        return quoted(text)

    def finish(self, result_size: int = 0) -> IronArcCode:
        for jump in self._jumps:
            target = self._label_names[jump.label]
            if jump.mnemonic == "jmp":
                self.lines[jump.index] = Line(f"{INDENT}jmp {target}", jump.origin)
            else:
                self.lines[jump.index] = JumpLine(jump.mnemonic, target, jump.comment, jump.origin)
                self.conditional_jumps += 1
        return IronArcCode(self, result_size)

    def _add(self, line: Line, length: int) -> None:
        self.lines.append(line)
        self.size += length
        self.instruction_count += 1
        self._open_label = ""


class RecordingWriter(Writer):
    """A writer that keeps what it takes to tell which lines can follow a write to an operand."""

    def __init__(self, name: str, label: str, origin: Origin | None, label_count: int) -> None:
        super().__init__(name, label, origin, label_count)
        # By line. An instruction writes its last operand, if it writes any.
        self._last_operands: Final[dict[int, str]] = {}
        self._labels_at: Final[dict[int, list[int]]] = {}
        self._jumps_at: Final[dict[int, tuple[int, str]]] = {}

    def emit(
        self, mnemonic: str, size: int, a: Operand | None = None, b: Operand | None = None, c: Operand | None = None
    ) -> None:
        last = c or b or a
        if last is not None:
            self._last_operands[len(self.lines)] = last.text
        super().emit(mnemonic, size, a, b, c)

    def define_label(self, label: int, name: str = "") -> None:
        self._labels_at.setdefault(len(self.lines), []).append(label)
        super().define_label(label, name)

    def jump(self, label: int, mnemonic: str = "jmp", comment: str = "") -> None:
        self._jumps_at[len(self.lines)] = (label, mnemonic)
        super().jump(label, mnemonic, comment)

    def lines_after_write(self, operand: Operand, start: int, end: int) -> list[int]:
        """Those lines of a stretch, in which all jumps lead forwards, that can run after it has written the operand."""
        found: list[int] = []
        targets: set[int] = set()
        is_written = False
        for line in range(start, end):
            is_written = is_written or not targets.isdisjoint(self._labels_at.get(line, []))
            if is_written:
                found.append(line)
            if is_written and line in self._jumps_at:
                label, mnemonic = self._jumps_at[line]
                targets.add(label)
                is_written = mnemonic != "jmp"
            is_written = is_written or self._last_operands.get(line) == operand.text
        return found


def commented(text: str, comment: str) -> str:
    return f"{text}{' ' * (_COMMENT_COLUMN - len(text))}  # {comment}" if comment else text
