"""The IR as text, for people to read."""

from __future__ import annotations

from cix.ir.instructions import OPERATORS, Function, Global, Instruction, Op, Origin
from cix.ir.values import Constant, FunctionAddress, GlobalAddress, Register, Slot, SlotAddress, StringAddress, Value


def function_lines(function: Function) -> list[tuple[str, Origin]]:
    """Each line, with the source that it came from."""
    parameters = ", ".join([f"{format_value(parameter)}: {parameter.type}" for parameter in function.parameters])
    result = "" if function.result_type is None else f" -> {function.result_type}"
    lines = [(f"function {function.name}({parameters}){result}", function.origin)]
    for slot in function.slots:
        lines.append((f"    slot {_slot_name(slot)}, size {slot.size}", function.origin))
    for instruction in function.instructions:
        indent = "" if instruction.op is Op.LABEL else "    "
        lines.append((indent + format_instruction(instruction), instruction.origin))
    return lines


def global_lines(variable: Global) -> list[tuple[str, Origin]]:
    lines = [f"global {variable.name}, size {variable.size}"]
    lines += [f"    at {offset}: {value.type} {format_value(value)}" for offset, value in variable.values]
    return [(line, variable.origin) for line in lines]


def format_instruction(instruction: Instruction) -> str:
    text = _action(instruction)
    result = instruction.result
    if result is not None:
        text = f"{format_value(result)}: {result.type} = {text}"
    if instruction.is_nonnegative:
        text += " (nonnegative)"
    if instruction.never_wraps:
        text += " (never wraps)"
    return text


def format_value(value: Value) -> str:
    if isinstance(value, Register):
        return f"%{value.name}.{value.number}" if value.name else f"%{value.number}"
    if isinstance(value, Constant):
        return repr(value.value)
    if isinstance(value, SlotAddress):
        return f"&{_slot_name(value.slot)}{_offset(value.offset)}"
    if isinstance(value, GlobalAddress):
        return f"&{value.name}{_offset(value.offset)}"
    if isinstance(value, FunctionAddress):
        return value.name
    assert isinstance(value, StringAddress)
    return quoted_bytes(value.content)


def _action(instruction: Instruction) -> str:
    op = instruction.op
    operands = [format_value(operand) for operand in instruction.operands]
    labels = [f"L{label}" for label in instruction.labels]
    if op is Op.COPY:
        return operands[0]
    if op in OPERATORS:
        return f"{operands[0]} {OPERATORS[op]} {operands[1]}"
    if op is Op.COMPARE or op is Op.BRANCH:
        test = f"{operands[0]} {instruction.relation.value} {operands[1]}"
        return f"if {test} jump {labels[0]}" if labels else test
    if op is Op.LOAD:
        return f"[{operands[0]}{_offset(instruction.amount)}]"
    if op is Op.STORE:
        return f"[{operands[0]}{_offset(instruction.amount)}]: {instruction.operands[1].type} = {operands[1]}"
    if op is Op.LABEL:
        return f"{labels[0]}:"
    if op is Op.SWITCH:
        cases = [f"{operands[index]}: {labels[index]}" for index in range(1, len(labels))]
        return f"switch {operands[0]} {{{', '.join([*cases, f'default: {labels[0]}'])}}}"
    if op is Op.CALL:
        return f"call {operands[0]}({', '.join(operands[1:])})"
    if op is Op.HARDWARE:
        return f"hardware {instruction.text}({', '.join(operands)})"
    if instruction.check is not None:
        return f"check {instruction.check.kind.value}({', '.join(operands)})"
    if op is Op.TRAP:
        operands.append(quoted_bytes(instruction.text.encode()))
    if op is Op.COPY_BLOCK or op is Op.ZERO_BLOCK:
        operands.append(f"size {instruction.amount}")
    return f"{op.value} {', '.join(operands + labels)}".rstrip()


def _slot_name(slot: Slot) -> str:
    return f"${slot.name}.{slot.number}" if slot.name else f"${slot.number}"


def _offset(offset: int) -> str:
    return f"{offset:+}" if offset else ""


def quoted_bytes(content: bytes) -> str:
    characters = [chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\x{byte:02x}" for byte in content]
    return '"' + "".join(characters) + '"'
