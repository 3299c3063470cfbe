"""Runs assembly on the two stack processors."""

from functools import cache
from types import SimpleNamespace

from cix.driver.building import Builder
from cix.driver.programs import support_program
from cix.semantics.platform import PLATFORMS
from cix.targets.machine import Console, MemoryConsole
from cix.targets.spu import target as spu
from cix.targets.spu_double import target as spu_double
from tests.support.machines import load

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
    machine = load(assembly, console, target=target)
    machine.run(max_steps)
    return SimpleNamespace(
        machine=machine,
        status=machine.status,
        cause=machine.cause,
        output=console.output(),
        notices=console.notices,
        frames=console.frames,
    )


def run_function(target, main):
    """Runs one function of IR as it stands, with the support routines that it needs."""
    backend = TARGETS[target].backend()
    codes = [backend.generate(main, True)]
    for code in codes:
        codes += [_support(target).code(name) for name in code.functions if all(name != each.name for each in codes)]
    listing = backend.link(codes, [], main.name, lambda origin: "")
    run = run_assembly(target, listing.text())
    run.cause = listing.lines[run.machine.image.line_at(run.machine.pc)].trap or run.cause
    return run


@cache
def _support(target):
    return Builder(support_program(PLATFORMS[target]), optimizes=True)
