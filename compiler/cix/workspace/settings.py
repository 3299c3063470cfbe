"""Settings, from `cix.toml`, the command line or an editor."""

from __future__ import annotations

import os
import re
from typing import Final

from cix.semantics.platform import PLATFORMS
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.limits import MAX_NESTING
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.pasted import naming_pasted
from cix.source.problems import quoted

SETTINGS_FILE: Final = "cix.toml"
LEVELS: Final = ("off", "warning", "error")
# What each key means, in Markdown.
KEYS: Final = {
    "main": "The file that `cix run`, `cix build` and `cix profile` take when given none. Default: `main.cix`.",
    "target": "The machine to compile for. Default: `ironarc`.",
    "defines": "A table of macros. `true` defines a name as `1`, and `false` adds nothing.",
    "include": "A list of folders to search for includes, after the including file's own and before the library.",
    "hardware": "The path of IronArc's hardware definition, in place of the built-in one.",
    "optimize": "The level of optimisation. Default: `1`.",
    "checked": "Unless it is `false`, a run checks memory. `true` also compiles in checks, of overflow too.",
    "memory": "The size of the machine's memory: bytes on IronArc, and cells on an SPU.",
    "storage": "The path of a file with the content of IronArc's storage device.",
    "warnings": "A table of levels, by the warning's code: `off`, `warning` or `error`.",
}
TABLES: Final = ("defines", "warnings")
# The values of the keys that have only a few, as TOML spells them.
CHOICES: Final = {"target": [f'"{name}"' for name in PLATFORMS], "optimize": ["0", "1"], "checked": ["true", "false"]}
# The TOML reader's time and memory grow with the square of a key's depth.
_DEEP_KEY: Final = rf"""(?m)^[ \t\[]*(?:(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*\.[ \t]*){{{MAX_NESTING}}}"""


class Settings:
    """One layer of settings. What is None, or left out, is taken from the settings below these."""

    def __init__(
        self,
        target: str | None = None,
        defines: dict[str, str] | None = None,
        include_folders: list[str] | None = None,
        hardware: str | None = None,
        optimize: bool | None = None,
        checked: bool | None = None,
        warnings: dict[str, str] | None = None,
        undefined: list[str] | None = None,
    ) -> None:
        self.target = target
        self.defines: Final[dict[str, str]] = dict(defines or {})
        self.include_folders: Final[list[str]] = list(include_folders or [])
        self.hardware = hardware
        self.optimize = optimize
        self.checked = checked
        # The level of a warning, by its code.
        self.warnings: Final[dict[str, str]] = dict(warnings or {})
        # The macros that conditions take as undefined, though a layer below or the source defines them.
        self.undefined: Final[list[str]] = sorted(undefined or [])
        self.main: str | None = None
        self.memory: int | None = None
        self.storage: str | None = None

    def over(self, below: Settings) -> Settings:
        merged = Settings(
            self.target or below.target,
            {name: text for name, text in (below.defines | self.defines).items() if name not in self.undefined},
            list(dict.fromkeys(self.include_folders + below.include_folders)),
            self.hardware or below.hardware,
            below.optimize if self.optimize is None else self.optimize,
            below.checked if self.checked is None else self.checked,
            below.warnings | self.warnings,
            self.undefined,
        )
        merged.main, merged.memory, merged.storage = self.main or below.main, self.memory, self.storage
        # A size in bytes says nothing about a machine with cells.
        if below.target is None or below.target == merged.target:
            merged.memory, merged.storage = self.memory or below.memory, self.storage or below.storage
        return merged

    def equals(self, other: Settings) -> bool:
        return self.meaning() == other.meaning() and self._rest() == other._rest()

    def _rest(self) -> list[object]:
        return [self.optimize, self.checked, self.warnings, self.main, self.memory, self.storage]

    def meaning(self) -> str:
        """Gives a key that is equal for settings under which a program means the same."""
        return repr((self.target, self.defines, self.undefined, self.include_folders, self.hardware))

    def unit_key(self) -> str:
        """Gives a key that is equal for settings under which a program also has the same diagnostics."""
        return self.meaning() + repr(self.warnings)


DEFAULTS: Final = Settings(target="ironarc", optimize=True)


def read_settings(table: dict[str, object], folder: str) -> tuple[Settings, list[tuple[str, str]]]:
    """The valid settings of a table, and a key and a message for each of the others. Paths start from `folder`."""
    settings = Settings()
    mistakes: list[tuple[str, str]] = []
    for key, value in table.items():
        if key in TABLES and isinstance(value, dict):
            results = [(str(name), _set_entry(settings, key, str(name), entry)) for name, entry in value.items()]
        else:
            results = [(key, _set(settings, key, value, folder))]
        mistakes += [result for result in results if result[1]]
    platform = PLATFORMS[str(settings.target or DEFAULTS.target)]
    if settings.memory is not None and settings.memory > platform.max_memory:
        settings.memory = None
        mistakes.append(("memory", f"`memory` can be {platform.max_memory:,} {platform.size_unit}s at most"))
    if settings.storage is not None and not platform.has_storage:
        settings.storage = None
        mistakes.append(("storage", f"only IronArc has a storage device, and the target is `{platform.name}`"))
    return settings, mistakes


def read_settings_file(path: str, text: str) -> tuple[Settings, list[Diagnostic]]:
    import tomllib

    text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = LineIndex(text)
    deep = re.search(_DEEP_KEY, text) if text.count(".") >= MAX_NESTING else None
    if deep is not None:
        too_deep = InputError(f"this key is nested deeper than the limit of {MAX_NESTING}", lines.line_at(deep.start()))
        return Settings(), [from_input_error(path, too_deep, Code.INVALID_SETTING)]
    try:
        table: dict[str, object] = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        reason, _, where = str(error).partition(" (at ")
        numbers = [int(number) - 1 for number in re.findall(r"\d+", where)]
        line, column = (numbers[0], numbers[1]) if len(numbers) == 2 else lines.position(len(text))
        mistake = InputError(f"this is not valid TOML: {reason[:1].lower()}{reason[1:100]}", line, column)
        return Settings(), [from_input_error(path, naming_pasted(mistake, text), Code.INVALID_SETTING)]
    settings, mistakes = read_settings(table, os.path.dirname(path))
    return settings, [
        Diagnostic(Code.INVALID_SETTING, _key_location(path, lines, key), message) for key, message in mistakes
    ]


def _set(settings: Settings, key: str, value: object, folder: str) -> str:
    """Stores one setting. Gives what is wrong with it, or an empty string."""
    if key == "target":
        if not isinstance(value, str) or value not in PLATFORMS:
            return f"`target` must be one of {', '.join(PLATFORMS)}"
        settings.target = value
    elif key == "include":
        if not isinstance(value, list) or not all(isinstance(entry, str) for entry in value):
            return "`include` must be a list of folders"
        settings.include_folders.extend([_path(folder, entry) for entry in value])
    elif key == "hardware":
        if not isinstance(value, str):
            return "`hardware` must be the path of a JSON file"
        settings.hardware = _path(folder, value)
    elif key == "main":
        if not isinstance(value, str) or not value:
            return "`main` must be the path of a program"
        settings.main = _path(folder, value)
    elif key == "storage":
        if not isinstance(value, str) or not value:
            return "`storage` must be the path of a file"
        settings.storage = _path(folder, value)
    elif key == "memory":
        if not isinstance(value, int) or isinstance(value, bool) or value < 1:
            return "`memory` must be a whole number from 1 up"
        settings.memory = value
    elif key == "optimize":
        if not isinstance(value, int) or value not in (0, 1):
            return "`optimize` must be 0 or 1"
        settings.optimize = value == 1
    elif key == "checked":
        if not isinstance(value, bool):
            return "`checked` must be true or false"
        settings.checked = value
    elif key in TABLES:
        return f"`{key}` must be a table"
    else:
        return f"{quoted(key)} is not a setting; there are {', '.join(KEYS)}"
    return ""


def _set_entry(settings: Settings, table: str, name: str, value: object) -> str:
    if table == "warnings":
        if name not in [code.value for code in WARNINGS]:
            return f"{quoted(name)} is not the code of a warning"
        if not isinstance(value, str) or value not in LEVELS:
            return f"a warning's level must be one of {', '.join(LEVELS)}"
        settings.warnings[name] = value
    elif not (name.isascii() and name.isidentifier()):
        return f"{quoted(name)} is not a valid name for a macro"
    elif not isinstance(value, (str, int, float)):
        return "a macro's value must be a string, a number or true"
    elif isinstance(value, int) and value.bit_length() > 64:
        return "a macro's number must fit in 64 bits"
    elif value is not False:
        settings.defines[name] = "1" if value is True else str(value)
    return ""


def _path(folder: str, written: str) -> str:
    return os.path.normpath(os.path.join(folder, written.replace("\\", "/")))


def _key_location(path: str, lines: LineIndex, key: str) -> Location:
    """Finds where a key is written, since the TOML reader keeps no positions."""
    match = re.search(rf"""(?<![\w-]){re.escape(key)}(?=["']?\s*[=\].])""", lines.text)
    line, column = lines.position(0 if match is None else match.start())
    return Location(path, line, column, line, column + (0 if match is None else len(key)))
