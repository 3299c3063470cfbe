"""Builds and runs Cix source text."""

import os
from dataclasses import dataclass, field

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.execution.backtraces import Failure
from cix.execution.running import Run
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

TARGETS = ["ironarc", "spu", "spu-double"]
PATH = os.path.abspath(os.path.join(os.sep, "project", "main.cix"))


# `make test` takes samples of the longest tests. CI runs them whole, on the compiled build.
IS_FULL_SWEEP = os.environ.get("CIX_FULL_SWEEP") == "1"


def sampled(cases, stride):
    """One of every `stride` cases or, in a full sweep, all."""
    return cases if IS_FULL_SWEEP else cases[::stride]


@dataclass
class Outcome:
    output: str
    status: str
    exit_code: int
    steps: int
    failure: Failure | None
    findings: list[Failure] = field(default_factory=list)

    @property
    def values(self):
        """The lines of the output, with the double SPU's `7.000000` and `7.500000` as IronArc prints them."""
        return [_plain(line) for line in self.output.splitlines()]


def open_source(text, target="ironarc", optimize=True, checked=False):
    """The text as an `Input`."""
    workspace = Workspace(Settings(target=target, optimize=optimize, checked=checked))
    workspace.open(PATH, text)
    return Inputs(workspace).open(PATH, Settings())


def emit_text(text, kind, target="ironarc", optimize=True, checked=False, function=None):
    return emit(Request(kind, open_source(text, target, optimize, checked), function)).text


def run(text, target="ironarc", optimize=True, checked=False, stdin="", max_steps=20_000_000, memory=None):
    """Raises `BuildError`, whose message lists the diagnostics, if the program has errors.

    `checked` is the setting, so None checks memory alone, as `cix run` does.
    """
    console = MemoryConsole(stdin)
    running = Run(link(open_source(text, target, optimize, checked)), console, max_steps, memory)
    running.finish()
    ending = (running.status, running.exit_code(), running.machine.steps)
    return Outcome(console.output(), *ending, running.failure(), running.findings())


def _plain(line):
    whole, point, fraction = line.partition(".")
    if not point or len(fraction) != 6 or not (whole.lstrip("-") + fraction).isdigit():
        return line
    return whole if int(fraction) == 0 else f"{float(line):g}"
