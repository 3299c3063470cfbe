"""Runs assembly on the two stack processors."""

from types import SimpleNamespace

import pytest

from cix.targets.machine import Console, MemoryConsole
from cix.targets.spu import target as spu
from cix.targets.spu_double import target as spu_double

TARGETS = {"spu": spu, "spu-double": spu_double}


class RecordingConsole(Console):
    def __init__(self, input=""):
        self.text = MemoryConsole(input)
        self.notices = []
        self.frames = []

    def write(self, text):
        self.text.write(text)

    def read_line(self):
        return self.text.read_line()

    def notice(self, text):
        self.notices.append(text)

    def show_frame(self, width, height, rgb):
        self.frames.append((width, height, rgb))

    def output(self):
        return self.text.output()


def run_assembly(target, assembly, input="", max_steps=20_000_000):
    console = RecordingConsole(input)
    machine = TARGETS[target].load(assembly, console)
    machine.run(max_steps)
    return SimpleNamespace(
        machine=machine,
        status=machine.status,
        cause=machine.cause,
        output=console.output(),
        notices=console.notices,
        frames=console.frames,
    )


def run_module(target, module, input=""):
    backend = TARGETS[target].backend()
    codes = [backend.generate(function, True) for function in module.functions.values()]
    if any(name not in module.functions for code in codes for name in code.functions):
        pytest.skip("needs support routines")
    listing = backend.link(codes, list(module.globals.values()), "main", lambda origin: "")
    run = run_assembly(target, listing.text(), input)
    run.cause = listing.lines[run.machine.active_lines()[0]].trap or run.cause
    return run
