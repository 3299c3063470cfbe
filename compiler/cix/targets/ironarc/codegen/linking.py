"""Makes a program of functions and globals: it chooses their addresses, and the form of each conditional jump."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Global, Origin
from cix.ir.values import Constant
from cix.semantics.types import LENGTH_SIZE
from cix.source.steps import paced
from cix.targets.backend import START_UP, CannotGenerate, Describe
from cix.targets.ironarc.codegen.addressing import literal
from cix.targets.ironarc.codegen.folding import MAX_DISPLACEMENT
from cix.targets.ironarc.codegen.legalize import bits_of
from cix.targets.ironarc.codegen.operands import EAX, EBP, ESP, ZERO, GlobalOperand, Number, Operand, pointed_to
from cix.targets.ironarc.codegen.writer import INDENT, GlobalLine, IronArcCode, JumpLine, Writer, commented
from cix.targets.ironarc.conventions import FIRST_SAFE_TARGET, LAST_SAFE_TARGET
from cix.targets.ironarc.instruction_set import HEADER_SIZE, MAX_MEMORY, SMALLEST_EXECUTABLE
from cix.targets.listing import Inserted, Line, Listing

# Globals lie below the code as long as they fit in this much. The others lie past the end of the file,
# where they neither swell it nor push the code up to addresses that short conditional jumps cannot have.
_ROOM_BELOW_CODE: Final = 4096
# What the form of a conditional jump that is safe at every address adds to the short one.
_FAR_JUMP_EXTRA: Final = 10
_INITIALIZE: Final = "_initialize"


def link(functions: list[IronArcCode], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
    initializer = _initializer(functions, globals)
    # It comes last, where it pushes no jump out of the short form's reach.
    codes = [*functions, initializer] if initializer.instruction_count > 1 else functions
    main = None if entry is None else next(code for code in functions if code.name == entry)

    sizes = {variable.name: variable.size for variable in globals}
    sizes |= {name: LENGTH_SIZE + len(content) for name, content in initializer.byte_strings.items()}
    addresses: dict[str, int] = {}
    code_start = _lay_out(sizes, addresses, FIRST_SAFE_TARGET, FIRST_SAFE_TARGET + _ROOM_BELOW_CODE)

    end = code_start + _start(main, codes is not functions, 0).size
    are_far: list[bool] = []
    strings: set[bytes] = set()
    for code in codes:
        are_far.append(end + code.size > LAST_SAFE_TARGET)
        end += code.size + (_FAR_JUMP_EXTRA * code.conditional_jumps if are_far[-1] else 0)
        strings |= code.strings
    first_free = end + sum([LENGTH_SIZE + len(content) for content in strings]) + SMALLEST_EXECUTABLE
    stack_start = _lay_out(sizes, addresses, first_free, MAX_MEMORY - 2 * MAX_DISPLACEMENT)
    if len(addresses) < len(sizes):
        raise CannotGenerate(f"the globals take {sum(sizes.values())} bytes: the machine cannot have that many", None)

    lines = [Line(f"globals: {code_start - HEADER_SIZE}")]
    for variable in globals:
        shown = GlobalOperand("", variable.name, 0)
        lines.append(Line(f"# {shown.name}: {variable.size} bytes at {shown.resolve(addresses)}", variable.origin))
    listing = Listing(lines, addresses)
    start = _start(main, codes is not functions, stack_start - first_free)
    for code, is_far in paced(zip([start, *codes], [False, *are_far], strict=True)):
        listing.starts[code.name] = len(lines) + 1
        _write(code, addresses, is_far, describe, lines)
    return listing


def show(code: IronArcCode, describe: Describe) -> Listing:
    lines: list[Line] = []
    _write(code, None, False, describe, lines)
    return Listing(lines[1:])


def _lay_out(sizes: dict[str, int], addresses: dict[str, int], start: int, limit: int) -> int:
    """Gives an address to each global that has none and fits below `limit`. Returns where they end."""
    end = start + -start % 8
    for name, size in sizes.items():
        if name not in addresses and end + size <= limit:
            addresses[name] = end
            end += max(size + -size % 8, 8)
    return end


def _start(main: IronArcCode | None, initializes: bool, gap: int) -> IronArcCode:
    """Writes the start-up code. The stack begins `gap` bytes above the first free address, which eax starts with."""
    writer = Writer(START_UP, "_start", None)
    writer.emit("addl", 8, EAX, Number(gap), EBP)
    writer.move(8, EBP, ESP)
    if initializes:
        writer.emit("call", 0, Operand(_INITIALIZE, 8))
    if main is not None:
        writer.emit("call", 0, writer.function(main.name))
    if main is not None and main.result_size:
        writer.move(main.result_size, pointed_to(EBP, 0), EAX)
    else:
        writer.move(4, ZERO, EAX)
    writer.halt("_halted")
    return writer.finish()


def _initializer(functions: list[IronArcCode], globals: list[Global]) -> IronArcCode:
    """Writes the routine that stores the globals' first values, since an executable holds no data but UTF-8 strings."""
    writer = Writer(SUPPORT_PREFIX + "initialize", _INITIALIZE, None)
    for variable in globals:
        writer.origin = variable.origin
        _initialize(writer, variable)
    writer.origin = None
    for code in functions:
        writer.byte_strings.update(code.byte_strings)
    for name, content in writer.byte_strings.items():
        data = len(content).to_bytes(LENGTH_SIZE, "little") + content
        for offset in range(0, len(data), 8):
            _store(writer, name, offset, int.from_bytes(data[offset : offset + 8], "little"))
    writer.emit("ret", 0)
    return writer.finish()


def _initialize(writer: Writer, variable: Global) -> None:
    """Numbers are merged into words of eight bytes, to which every global is padded. Addresses then fill the gaps."""
    words: dict[int, int] = {}
    for offset, value in variable.values:
        if isinstance(value, Constant):
            bits = bits_of(value) % (1 << value.type.bits) << offset % 8 * 8
            start = offset - offset % 8
            words[start] = words.get(start, 0) | bits % (1 << 64)
            if bits >> 64:
                words[start + 8] = words.get(start + 8, 0) | bits >> 64
    for offset, word in words.items():
        _store(writer, variable.name, offset, word)
    for offset, value in variable.values:
        if not isinstance(value, Constant):
            writer.move(8, literal(value, writer), GlobalOperand("mem:", variable.name, offset))


def _store(writer: Writer, name: str, offset: int, word: int) -> None:
    if word:
        writer.move(8 if word >> 32 else 4, Number(word), GlobalOperand("mem:", name, offset))


def _write(
    code: IronArcCode, addresses: dict[str, int] | None, is_far: bool, describe: Describe, lines: list[Line]
) -> None:
    lines.append(Line(""))
    described: Origin | None = None
    comment = ""
    for line in code.lines:
        origin = line.origin
        if origin is not None and origin is not described:
            described = origin
            previous, comment = comment, describe(origin)
            if comment and comment != previous:
                lines.append(Inserted(f"{'' if line is code.lines[0] else INDENT}# {comment}", origin))
        if addresses is not None and isinstance(line, GlobalLine):
            lines.append(line.resolve(addresses))
        elif is_far and isinstance(line, JumpLine):
            # If the jump is not taken, its operand and the last move run as three no-ops.
            lines.append(Line(f"{INDENT}mov QWORD {line.target} eax", origin))
            lines.append(Inserted(commented(f"{INDENT}{line.mnemonic} eax", line.comment), origin))
            lines.append(Inserted(f"{INDENT}mov QWORD eax eax", origin))
        else:
            lines.append(line)
