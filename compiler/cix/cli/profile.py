"""`cix profile`."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from typing import Final

from cix.cli.inputs import add_input_options, with_input
from cix.cli.outputs import write_output
from cix.cli.run import add_machine_options, run_input
from cix.driver.executable import Executable
from cix.driver.inputs import CompiledInput, Input
from cix.execution.profiling import Profile, Profiler
from cix.source.locations import Location
from cix.source.problems import counted
from cix.source.rendering import display_path, harmless
from cix.targets.debug.info import Subprogram
from cix.workspace.files import STANDARD_LIBRARY, portable_name

_MOST_FUNCTIONS: Final = 25
_MOST_LINES: Final = 10
_SOURCE_WIDTH: Final = 70


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    add_machine_options(parser)
    parser.add_argument("--format", choices=list(_FORMATS), default="text")
    parser.add_argument("-o", dest="output", metavar="OUT", help="the file for the report (default: standard error)")
    parser.set_defaults(frames=None, screen=None, trace=False, report=None)


def run(arguments: Namespace) -> int:
    outputs = {} if arguments.output in (None, "-") else {arguments.output: "report"}
    return with_input(arguments, outputs, lambda input: _profile(input, arguments))


def _profile(input: Input, arguments: Namespace) -> int:
    if isinstance(input, CompiledInput):
        input.run_builder = input.builder
    profilers: list[Profiler] = []
    status = run_input(input, arguments, None, lambda running: profilers.append(Profiler(running)))
    report = _FORMATS[arguments.format](profilers[0].finish(), profilers[0].executable)
    if arguments.output in (None, "-"):
        (sys.stderr if arguments.output is None else sys.stdout).write(report)
    else:
        write_output(arguments.output, "report", report.encode())
    return status


def _text(profile: Profile, executable: Executable) -> str:
    def share(steps: int) -> str:
        return f"{steps:>{width},} {100 * steps / profile.steps:5.1f}%"

    names, functions = _names(profile), profile.busiest_functions()
    width = max(len(f"{profile.steps:,}"), len("calls"))
    lines = [counted(profile.steps, "step"), ""]
    lines.append(f"{'self':>{width + 7}}  {'total':>{width + 7}}  {'calls':>{width}}  function")
    for each in functions[:_MOST_FUNCTIONS]:
        lines.append(f"{share(each.own)}  {share(each.total)}  {each.calls:>{width},}  {names[each.function]}")
    if len(functions) > _MOST_FUNCTIONS:
        lines.append(f"and {len(functions) - _MOST_FUNCTIONS:,} more, which `--format json` lists")
    hottest = profile.busiest_lines()[:_MOST_LINES]
    places = [f"{_shown(path)}:{line + 1}" for (path, line), _ in hottest]
    lines += ["", f"{'steps':>{width + 7}}  line"] if hottest else []
    for place, ((path, line), steps) in zip(places, hottest, strict=True):
        source = executable.debug.line_text(Location(path, line, 0, line, 0)).strip()
        shown = source if len(source) <= _SOURCE_WIDTH else source[: _SOURCE_WIDTH - 3] + "..."
        lines.append(f"{share(steps)}  {place:<{max(map(len, places))}}  {shown}")
    return "".join([harmless(line) + "\n" for line in lines])


def _json(profile: Profile, executable: Executable) -> str:
    names = _names(profile)
    functions = [
        {"name": names[each.function], "calls": each.calls, "self": each.own, "total": each.total}
        for each in profile.busiest_functions()
    ]
    lines = [
        {"file": _shown(path), "line": line + 1, "steps": steps} for (path, line), steps in profile.busiest_lines()
    ]
    return json.dumps({"steps": profile.steps, "functions": functions, "lines": lines}, indent=2) + "\n"


def _speedscope(profile: Profile, executable: Executable) -> str:
    """Writes a profile of the `sampled` kind, with one sample for each stack, weighted by its steps."""
    names = _names(profile)
    numbers = {function: number for number, function in enumerate(names)}
    frames: list[dict[str, object]] = []
    for function, name in names.items():
        place = function.location
        frames.append({"name": name} | ({} if place is None else {"file": _shown(place.path), "line": place.line + 1}))
    samples = sorted([([numbers[each] for each in stack], steps) for stack, steps in profile.stacks.items()])
    sampled = {
        "type": "sampled",
        "name": display_path(executable.path),
        "unit": "none",
        "startValue": 0,
        "endValue": profile.steps,
        "samples": [stack for stack, _ in samples],
        "weights": [steps for _, steps in samples],
    }
    schema = "https://www.speedscope.app/file-format-schema.json"
    return (
        json.dumps({"$schema": schema, "exporter": "cix", "shared": {"frames": frames}, "profiles": [sampled]}) + "\n"
    )


def _names(profile: Profile) -> dict[Subprogram, str]:
    """Names each function. Those that share a name, as `static` ones and literals may, also get their place."""
    uses = Counter([function.name for function in profile.functions])
    names: dict[Subprogram, str] = {}
    for function in profile.functions:
        place, name = function.location, function.name
        is_clear = place is None or (uses[name] == 1 and name != "literal")
        names[function] = (
            name if is_clear or place is None else f"{name} ({_shown(place.path)}:{place.line + 1}:{place.column + 1})"
        )
    return names


def _shown(path: str) -> str:
    return portable_name(path, "") if path.startswith(STANDARD_LIBRARY) else display_path(path)


_FORMATS: Final = {"text": _text, "json": _json, "speedscope": _speedscope}
