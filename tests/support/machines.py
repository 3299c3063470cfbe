"""Makes machines from assembly or source text, and looks into them."""

from cix.semantics.platform import PLATFORMS
from cix.targets import catalog
from cix.targets.machine import Console, InputWanted
from tests.support.programs import emit_text

_START = "globals: 700\nmain:\nmov QWORD eax ebp\nmov QWORD eax esp\n"


def load(assembly, console, memory=None, storage=None, target="ironarc"):
    return catalog.load(catalog.assemble(PLATFORMS[target], assembly), console, memory, storage)


def assembled(target, code):
    """The image of assembly that has `|` between its lines. On IronArc, it starts with a stack, on line 4."""
    return catalog.assemble(PLATFORMS[target], (_START if target == "ironarc" else "") + code.replace(" | ", "\n"))


def compiled(target, source, optimize=True):
    return catalog.assemble(PLATFORMS[target], emit_text(source, "asm", target, optimize))


def frame_lines(machine):
    return [machine.image.line_at(frame.pc) for frame in machine.frames()]


def visible_state(machine, extent=8192):
    """All that a debugger can see of a machine, with the two ends of its memory."""
    top = len(getattr(machine, "memory", ()))
    return (
        (machine.status, machine.cause, machine.steps, machine.pc, machine.details()),
        [(frame.pc, frame.base, frame.resume_pc) for frame in machine.frames()],
        (machine.registers(), machine.stack(), bytes(getattr(machine, "storage", b""))),
        (machine.read(0, extent), machine.read(machine.frames(1)[0].base - 256, 512), machine.read(top - 256, 256)),
        machine.checker and _checker_state(machine.checker),
    )


def _checker_state(checker):
    objects = [each for each in checker.pointers.table.slots if each.tag >= 0]
    return (
        [(each.tag, each.start, each.end, each.is_live, bytes(each.unwritten or b"")) for each in objects],
        [finding.message for finding in checker.progress.findings],
    )


class SlowConsole(Console):
    """Has a line only once `type` has given it one, and a clock on which every reading is a day later."""

    def __init__(self, input="", is_open=False):
        self.lines = input.splitlines(keepends=True)
        self.is_open = is_open
        self.shown = []
        self.days = 0

    def type(self, line):
        self.lines.append(line)

    def read_line(self):
        if not self.lines and self.is_open:
            raise InputWanted
        return self.lines.pop(0) if self.lines else None

    def read_clock(self):
        self.days += 1
        return self.days * 86_400.0

    def write(self, text):
        self.shown.append(("output", text))

    def notice(self, text):
        self.shown.append(("notice", text))

    def show_frame(self, width, height, rgb):
        self.shown.append(("frame", rgb))

    def all(self, kind):
        return [content for each, content in self.shown if each == kind]
