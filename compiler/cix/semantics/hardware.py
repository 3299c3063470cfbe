"""IronArc's hardware calls, each of which Cix sees as a function `HW_<device>_<call>`."""

from __future__ import annotations

from typing import Final

from cix.semantics import types
from cix.semantics.symbols import Function
from cix.semantics.types import FunctionType, PointerType, Type
from cix.source.errors import InputError
from cix.source.json_offsets import offset_in_json
from cix.source.limits import refuse_deep_json
from cix.source.lines import LineIndex
from cix.source.pasted import naming_pasted
from cix.syntax.lexing.lexer import is_name

_TYPES: Final[dict[str, Type]] = {
    **{type.spelling: type for type in (types.VOID, types.FLOAT, types.DOUBLE, types.BYTE, types.SBYTE, types.SHORT)},
    **{type.spelling: type for type in (types.USHORT, types.INT, types.UINT, types.LONG, types.ULONG)},
    "lpstring": types.BYTE,
}

# Each call's declaration and what it does, by device.
_BUILT_IN: Final = {
    "TerminalDevice": {
        "void Write(byte* text)": "Prints a string.",
        "void WriteLine(byte* text)": "Prints a string and a line break.",
        "ushort Read()": "Waits for one UTF-16 code unit.",
        "void ReadLine(void* destination)": "Stores the next line as a string, however long it is.",
    },
    "DynamicTerminalDevice": {
        "void Write(byte* text)": "Prints a string.",
        "void WriteLine(byte* text)": "Prints a string and a line break.",
        "void SetCursorPosition(ushort x, ushort y)": "Moves the cursor.",
        "void SetWindowSize(ushort width, ushort height)": "Resizes the window.",
        "uint ReadKey()": "Waits for a key.",
        "ushort ReadChar()": "Waits for one UTF-16 code unit.",
        "void* ReadLine(void* destination)": "Stores the next line as a string, and gives its address.",
    },
    "Debugger": {"void Break()": "Does nothing, unless the machine itself is being debugged."},
    "Storage": {
        "uint OpenStream(long startPosition, long length)": "Opens a part of the storage, and gives its id.",
        "void CloseStream(uint streamID)": "Closes a stream.",
        "long GetStreamLength(uint streamID)": "The stream's length in bytes.",
        "void Seek(uint streamID, long newPosition)": "Moves within a stream.",
        "void Read(uint streamID, void* destination, long length)": "Reads bytes, and moves past them.",
        "void Write(uint streamID, void* source, long length)": "Broken: it clears the source, and writes zeros.",
    },
    "System": {
        "void RaiseError(uint errorCode)": "Calls the error's handler, or stops the machine if it has none.",
        "void RegisterErrorHandler(uint errorCode, void* handlerAddress)": "Sets the handler of one error.",
        "void UnregisterErrorHandler(uint errorCode)": "Removes the handler of one error.",
        "ulong GetLastErrorDescriptionSize()": "The bytes that the last error's description needs.",
        "void GetLastErrorDescription(void* destination)": "Stores the last error's code and message.",
        "int GetHardwareDeviceCount()": "Not implemented by the machine.",
        "ulong GetHardwareDeviceDescriptionSize(uint deviceId)": "The bytes that a device's description needs.",
        "void GetHardwareDeviceDescription(uint deviceId, void* destination)": "Stores a device's id and name.",
        "ulong GetAllHardwareDeviceDescriptionsSize()": "The bytes that all devices' descriptions need.",
        "void GetAllHardwareDeviceDescriptions(void* destination)": "Stores every device's description.",
        "void ReadHardwareMemory(uint deviceId, void* source, void* destination, uint count)": "Always faults.",
        "void WriteHardwareMemory(uint deviceId, void* source, void* destination, uint count)": "Always faults.",
        "byte RegisterInterruptHandler(uint deviceId, byte* interruptName, void* handlerAddress)": (
            "Sets an interrupt's handler, always in slot 1."
        ),
        "void UnregisterInterruptHandler(uint deviceId, byte* interruptName, byte handlerIndex)": (
            "Removes an interrupt's handler."
        ),
    },
}

# Calls that only Cix's emulator knows. The real terminal ignores them, so a program that makes them still runs there.
_EMULATED: Final = {
    "TerminalDevice": {
        "void LimitLine(uint size)": "Has the next `ReadLine` keep at most `size` bytes. The real machine ignores it.",
        "void ReadCodePoint(int* destination)": "Stores the input's next character. The real machine ignores it.",
        "void IsAtEnd(int* destination)": "Stores whether the input has ended. The real machine ignores it.",
        "void WaitForKey(int* destination)": "Stores the next key. The real machine ignores it.",
        "void PollKey(int* destination)": "Stores the next key, without waiting. The real machine ignores it.",
        "void ReadClock(long* destination)": "Stores the milliseconds since 1970. The real machine ignores it.",
        "void Sleep(uint milliseconds)": "Waits. The real machine ignores it.",
        "void Control(byte* sequence)": "Sends an escape sequence to a terminal. The real machine ignores it.",
    },
}
# What the real machine does in place of these calls, by their names in lower case.
BROKEN_CALLS: Final = {
    "storage::write": "`Storage::Write` zeroes the buffer, and writes zeros",
    "system::gethardwaredevicecount": "`System::GetHardwareDeviceCount` pushes no count",
    "system::readhardwarememory": "no device has memory, so this call stops the machine",
    "system::writehardwarememory": "no device has memory, so this call stops the machine",
}


class HardwareCall:
    """One method of a device, with its types as they are spelled. Its symbol is made only if a program uses it."""

    def __init__(self, device: str, name: str, result: str, parameters: list[tuple[str, str]], about: str) -> None:
        self.name: Final = f"HW_{device}_{name}"
        self.method: Final = f"{device}::{name}"
        self.result: Final = result
        self.parameters: Final = parameters
        self.about: Final = about

    def function(self) -> Function:
        signature = FunctionType(_type(self.result), [_type(type) for type, _ in self.parameters])
        return Function(self.name, self.name, signature, self.method)


def built_in_hardware() -> dict[str, HardwareCall]:
    return _declared(_BUILT_IN) | _declared(_EMULATED)


def _declared(devices: dict[str, dict[str, str]]) -> dict[str, HardwareCall]:
    calls: list[HardwareCall] = []
    for device, declarations in devices.items():
        for declaration, about in declarations.items():
            words = declaration.replace("(", " ").replace(",", "").rstrip(")").split()
            calls.append(
                HardwareCall(device, words[1], words[0], list(zip(words[2::2], words[3::2], strict=True)), about)
            )
    return {call.name: call for call in calls}


def read_hardware(text: str) -> dict[str, HardwareCall]:
    """Reads either spelling of the hardware definition of ChrisAkridge/Cix. Raises `InputError`."""
    import json

    try:
        refuse_deep_json(text)
        definition: object = json.loads(text)
    except json.JSONDecodeError as error:
        line, column = LineIndex(text).position(error.pos)
        raise naming_pasted(InputError(f"this is not valid JSON: {error.msg}", line, column), text) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON has a number that is too long, or is nested too deeply") from None
    try:
        devices = _Value(text, definition, []).field("HardwareDevices").items()
        calls = [call for device in devices for call in _read_device(device)]
    except RecursionError:  # Locating a mistake decodes parts of the text again, from deeper in the stack.
        raise InputError("this JSON is nested too deeply") from None
    return _declared(_EMULATED) | {call.name: call for call in calls}


class _Value:
    """A value in the definition, with the keys and indexes that lead to it, by which a mistake is located."""

    def __init__(self, text: str, data: object, path: list[str | int]) -> None:
        self.text: Final = text
        self.data: Final = data
        self.path: Final = path

    def has(self, key: str) -> bool:
        return isinstance(self.data, dict) and key in self.data

    def field(self, key: str) -> _Value:
        if not isinstance(self.data, dict) or key not in self.data:
            raise self.error(f"expected an object with `{key}`")
        return _Value(self.text, self.data[key], [*self.path, key])

    def items(self) -> list[_Value]:
        if not isinstance(self.data, list):
            raise self.error(f"`{self.path[-1]}` must be a list")
        return [_Value(self.text, item, [*self.path, index]) for index, item in enumerate(self.data)]

    def error(self, message: str) -> InputError:
        line, column = LineIndex(self.text).position(offset_in_json(self.text, self.path))
        return InputError(message, line, column)


def _read_device(device: _Value) -> list[HardwareCall]:
    name = _read_name(device.field("DeviceName"))
    calls = device.field("HardwareCalls" if device.has("HardwareCalls") else "HardwareMethods")
    return [_read_call(name, call) for call in calls.items()]


def _read_call(device: str, call: _Value) -> HardwareCall:
    name = _read_name(call.field("CallName"))
    parameters: list[tuple[str, str]] = []
    for parameter in call.field("Parameters").items():
        type = _read_type(parameter.field("Type"))
        if type == "void":
            raise parameter.field("Type").error("a parameter cannot be `void`")
        parameters.append((type, str(parameter.field("ParameterName").data)))
    has_result = call.has("ReturnType") and call.field("ReturnType").data is not None
    return HardwareCall(device, name, _read_type(call.field("ReturnType")) if has_result else "void", parameters, "")


def _read_type(type: _Value) -> str:
    name, level = type.field("TypeName").data, type.field("PointerLevel").data
    if not isinstance(name, str) or name not in _TYPES:
        raise type.field("TypeName").error(f"`TypeName` must be a primitive type, not {str(name)[:40]!r}")
    if not isinstance(level, int) or not 0 <= level <= 16:
        raise type.field("PointerLevel").error("`PointerLevel` must be a whole number from 0 to 16")
    return _TYPES[name].spelling + "*" * level


def _read_name(value: _Value) -> str:
    name = value.data
    if not isinstance(name, str) or not name or not is_name("HW_" + name):
        raise value.error(f"`{value.path[-1]}` must consist of ASCII letters, digits and `_`")
    return name


def _type(spelling: str) -> Type:
    return PointerType(_type(spelling[:-1])) if spelling.endswith("*") else _TYPES[spelling]
