"""IronArc's hardware calls, each of which Cix sees as a function `HW_<device>_<call>`."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics import types
from cix.semantics.symbols import Function
from cix.semantics.types import FunctionType, PointerType, Type
from cix.source.errors import InputError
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
    """Types are given as they are spelled. Most programs use no call, so its symbol is made on demand."""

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
        definition: object = json.loads(text)
    except json.JSONDecodeError as error:
        line, column = LineIndex(text).position(error.pos)
        raise naming_pasted(InputError(f"this is not valid JSON: {error.msg}", line, column), text) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON has a number that is too long, or is nested too deeply") from None
    reader = _Reader(text)
    calls = [call for device in reader.items(definition, "HardwareDevices") for call in reader.device(device)]
    return _declared(_EMULATED) | {call.name: call for call in calls}


class _Reader:
    """JSON values have no positions, so a mistake is looked for from the last name that was read."""

    def __init__(self, text: str) -> None:
        self.text: Final = text
        self.offset = 0

    def device(self, device: object) -> list[HardwareCall]:
        name = self.name(device, "DeviceName")
        key = "HardwareCalls" if isinstance(device, dict) and "HardwareCalls" in device else "HardwareMethods"
        return [self.call(name, call) for call in self.items(device, key)]

    def call(self, device: str, call: object) -> HardwareCall:
        name = self.name(call, "CallName")
        result = call.get("ReturnType") if isinstance(call, dict) else None
        parameters: list[tuple[str, str]] = []
        for parameter in self.items(call, "Parameters"):
            type = self.type(self.field(parameter, "Type"))
            if type == "void":
                raise self.error("a parameter cannot be `void`")
            parameters.append((type, str(self.field(parameter, "ParameterName"))))
        return HardwareCall(device, name, "void" if result is None else self.type(result), parameters, "")

    def type(self, type: object) -> str:
        name, level = self.field(type, "TypeName"), self.field(type, "PointerLevel")
        if not isinstance(name, str) or name not in _TYPES:
            raise self.error(f"`TypeName` must be a primitive type, not {str(name)[:40]!r}", "TypeName", name)
        if not isinstance(level, int) or not 0 <= level <= 16:
            raise self.error("`PointerLevel` must be a whole number from 0 to 16", "PointerLevel", level)
        return _TYPES[name].spelling + "*" * level

    def name(self, owner: object, key: str) -> str:
        name = self.field(owner, key)
        if not isinstance(name, str) or not name or not is_name("HW_" + name):
            raise self.error(f"`{key}` must consist of ASCII letters, digits and `_`", key, name)
        self.move_to(key, name)
        return name

    def items(self, owner: object, key: str) -> list[object]:
        items = self.field(owner, key)
        if not isinstance(items, list):
            raise self.error(f"`{key}` must be a list")
        return items

    def field(self, owner: object, key: str) -> object:
        if not isinstance(owner, dict) or key not in owner:
            raise self.error(f"expected an object with `{key}`")
        value: object = owner[key]
        return value

    def move_to(self, key: str, value: object) -> None:
        """Stays if the pair is written in some unusual way."""
        import json

        written = "" if isinstance(value, (list, dict)) else re.escape(json.dumps(value, ensure_ascii=False))
        match = re.compile(rf'"{key}"\s*:\s*{written}(?![\w.])').search(self.text, self.offset)
        self.offset = self.offset if match is None else match.start()

    def error(self, message: str, key: str = "", value: object = None) -> InputError:
        if key:
            self.move_to(key, value)
        line, column = LineIndex(self.text).position(self.offset)
        return InputError(message, line, column)


def _type(spelling: str) -> Type:
    return PointerType(_type(spelling[:-1])) if spelling.endswith("*") else _TYPES[spelling]
