"""Every reader of users' files and messages, as a function of bytes that raises only if the compiler is at fault.

Any input must give a result, or errors that lie inside their files. What is read without errors is built and run.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from random import Random

from cix.driver.errors import BuildError
from cix.driver.executable import link
from cix.driver.inputs import Inputs, SourceInput
from cix.driver.stages import Request, emit
from cix.execution.running import Run
from cix.semantics.hardware import built_in_hardware
from cix.source.diagnostics import from_input_error
from cix.source.encodings import decode
from cix.source.errors import InputError
from cix.source.lines import split_lines
from cix.source.rendering import render_json, render_text
from cix.syntax.formatting.formatter import format_text
from cix.targets.machine import MemoryConsole
from cix.workspace.files import canonical
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.fuzz.messages import mutate_session, sessions, talk
from tests.fuzz.mutation import mutate
from tests.fuzz.sources import mutate_source, snippets
from tests.support.formatting import spelling
from tests.support.programs import TARGETS, open_source
from tests.support.random_macros import random_conditions, random_macros
from tests.support.skimming import check_skimming

_ROOT = Path(__file__).resolve().parents[2]
RAN = "the program ran to its end"
_MAX_STEPS = 500
_PROGRAMS = ["gcd", "fibonacci", "else_if", "shadowing", "hanoi", "short_circuit", "reading_input", "sieve"]
_CONFIGURED = b"#ifdef WIDTH\nglobal int width = WIDTH;\n#endif\nvoid main() { int unused; }\n"
_SETTINGS = [
    b'target = "spu"\ninclude = ["lib", ".."]\noptimize = 0\nchecked = true\n\n[defines]\nWIDTH = 200\nDEBUG = true\n',
    b'hardware = "main.cix" # Why.\ndefines = { WIDTH = "(1 + 2)", X = 1.5 }\n[warnings]\nunused-variable = "error"\n',
    b"defines.WIDTH = '''\n1'''\n\"target\" = \"spu-\\u0064ouble\"\n[[include]]\nwhen = 1979-05-27T07:32:00Z\n",
]


@dataclass(frozen=True)
class Target:
    # Takes the input, and a folder in which only this target writes. Gives the messages that it drew.
    attempt: Callable[[bytes, Path], list[str]]
    # Valid inputs, to make others from.
    samples: Callable[[], list[bytes]]
    mutate: Callable[[bytes, list[bytes], Random], bytes] = mutate
    # Samples that only a campaign uses: they change with every test that is added.
    more_samples: Callable[[], list[bytes]] = list


def _source(data, folder):
    check_skimming(decode(data))
    # The input's length picks the options, so that a saved input needs nothing else to fail again.
    settings = Settings(TARGETS[len(data) % 3], optimize=len(data) % 4 > 0, checked=len(data) % 5 == 0)
    return _build_and_run(_written(folder / "main.cix", data), settings)


def _macros(data, folder):
    text = decode(data)
    assert spelling(format_text(text)) == spelling(text)
    return _source(data, folder)


def _macro_samples():
    texts = [generate(seed).encode() for generate in (random_macros, random_conditions) for seed in range(3)]
    return texts + _files("tests/programs/macros.cix") * 4


def _macro_snippets():
    texts = [generate(seed).encode() for generate in (random_macros, random_conditions) for seed in range(3, 50)]
    return texts + [text for text in snippets() if re.search(rb"#\s*(if|define)", text)]


def _program(name, target, data, folder):
    settings = Settings(target, optimize=len(data) % 4 > 0)
    return _build_and_run(_written(folder / name, data), settings, is_direct=len(data) % 5 == 0)


def _settings(data, folder):
    _written(folder / "cix.toml", data)
    return _messages(_check(_written(folder / "main.cix", _CONFIGURED), Settings()).diagnostics())


def _hardware(data, folder):
    settings = Settings(hardware=_written(folder / "hardware.json", data))
    unit = _check(_written(folder / "main.cix", b"void main() { HW_Debugger_Break(); }"), settings)
    for call in unit.declarations.hardware.values():
        call.function()
    return _messages(unit.diagnostics())


def _written(path, data):
    path.write_bytes(data)
    return canonical(str(path))


def _check(path, settings):
    workspace = Workspace(settings)
    unit = workspace.unit(path)
    _show(unit.diagnostics(), workspace)
    return unit


def _build_and_run(path, settings, is_direct=False):
    workspace = Workspace(settings)
    try:
        inputs = Inputs(workspace)
        inputs.direct_mode = is_direct
        input = inputs.open(path, settings)
        diagnostics = input.unit.diagnostics() if isinstance(input, SourceInput) else []
        running = Run(link(input), MemoryConsole("3\n-4.5\nword\n"), _MAX_STEPS)
    except BuildError as error:
        assert error.diagnostics
        return _show(error.diagnostics, workspace)
    except InputError as mistake:
        return _show([from_input_error(path, mistake)], workspace)
    else:
        # A loop of long copies is slow, but no hang as long as it can be given up.
        running.advance(_MAX_STEPS, seconds=2)
        running.stop("interrupted", "interrupted")
        failure = running.failure()
        assert (failure is None) == (running.status == "halted")
        assert failure is None or failure.cause
        json.dumps(running.report())
        return [*_show(diagnostics, workspace), RAN if failure is None else failure.cause]


def _show(diagnostics, workspace):
    render_json(diagnostics)
    for diagnostic in diagnostics:
        assert diagnostic.message
        _assert_inside(diagnostic)
        render_text(diagnostic, workspace.files.line_text, False).encode()
    return _messages(diagnostics)


def _messages(diagnostics):
    return [diagnostic.message for diagnostic in diagnostics]


def _assert_inside(diagnostic):
    place = diagnostic.location
    if diagnostic.code.value == "unreadable-file" and place.key()[1:] == (0, 0, 0, 0):
        return
    data = Path(place.path).read_bytes()
    lines = [data] if place.path.endswith(".iexe") else _lines(place.path, data)
    assert 0 <= place.line <= place.end_line < len(lines), diagnostic
    assert 0 <= place.column <= len(lines[place.line]), diagnostic
    # A mistake at the end of a line may mark the line's ending.
    assert place.end_column <= len(lines[place.end_line]) + 1, diagnostic
    assert (place.line, place.column) <= (place.end_line, place.end_column), diagnostic


def _lines(path, data):
    return split_lines(decode(data, "cp1251", "replace") if path.endswith((".tree", ".ir")) else decode(data))


def _files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(_ROOT.glob(pattern))]


@cache
def _emitted(kind, target):
    outputs = []
    for text in _files(*[f"tests/programs/{name}.cix" for name in _PROGRAMS]):
        try:
            outputs.append(emit(Request(kind, open_source(text.decode(), target))).content())
        except BuildError:
            continue  # The format cannot hold this program.
    return sorted(outputs, key=len)[:5]


def _hardware_samples():
    def type(spelling):
        return {"TypeName": spelling.rstrip("*"), "PointerLevel": spelling.count("*")}

    def device(call, key):
        parameters = [{"Type": type(spelling), "ParameterName": name} for spelling, name in call.parameters]
        device, name = call.method.split("::")
        described = {"CallName": name, "ReturnType": type(call.result), "Parameters": parameters}
        return {"DeviceName": device, key: [described]}

    calls = [built_in_hardware()[name] for name in ("HW_Debugger_Break", "HW_Storage_Read")]
    spellings = (("HardwareCalls", None), ("HardwareMethods", 1))
    return [
        json.dumps({"HardwareDevices": [device(call, key) for call in calls]}, indent=indent).encode()
        for key, indent in spellings
    ]


def _program_target(name, kind, target, *patterns):
    return Target(partial(_program, name, target), lambda: _emitted(kind, target) + _files(*patterns))


FUZZ_TARGETS = {
    "cix": Target(_source, lambda: _files("tests/programs/*.cix"), mutate_source, snippets),
    "macros": Target(_macros, _macro_samples, mutate_source, _macro_snippets),
    "ironarc": _program_target("main.iasm", "asm", "ironarc", "benchmarks/programs/*.iasm"),
    "spu": _program_target("main.asm", "asm", "spu"),
    "spu-double": _program_target("main.asm", "asm", "spu-double"),
    "iexe": _program_target("main.iexe", "exe", "ironarc"),
    "tree": _program_target("main.tree", "tree", "spu-double"),
    "block-ir": _program_target("main.ir", "block-ir", "spu-double"),
    "sexpr": _program_target("main.sexpr", "sexpr", "ironarc"),
    "settings": Target(_settings, lambda: _SETTINGS),
    "hardware": Target(_hardware, _hardware_samples),
    "dap": Target(talk, sessions, mutate_session),
}
