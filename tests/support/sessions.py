"""Drives a debugger's session as a user would. Lines count from 1."""

from cix.driver.executable import link
from cix.execution.debugger.breakpoints import LineBreakpoint
from cix.execution.debugger.moves import Move
from cix.execution.debugger.session import Session
from tests.support.programs import PATH, open_source


class Debugger:
    def __init__(self, executable, stdin=""):
        self.session = Session(executable, stdin)

    @classmethod
    def of(cls, source, target="ironarc", optimize=False, stdin="", checked=False):
        return cls(link(open_source(source, target, optimize, checked)), stdin)

    def break_at(self, *lines, path=PATH, **options):
        breakpoints = [LineBreakpoint(line - 1, **options) for line in lines]
        self.session.set_line_breakpoints(path, breakpoints)
        return breakpoints

    def finish(self):
        while (stopped := self.session.advance()) is None:
            assert not self.session.is_waiting_for_input
        return stopped

    def move(self, name, **options):
        self.session.start(Move(name), **options)
        return self.finish()

    def go(self, name, **options):
        """Moves, and says why and where it stopped."""
        return self.move(name, **options).reason.value, self.line

    def lines(self, name, count):
        return [self.go(name)[1] for _ in range(count)]

    def last_write(self, expression, frame=0):
        self.session.start_to_last_write(expression, self.session.frames()[frame])
        return self.finish().reason.value, self.line

    @property
    def line(self):
        location = self.session.frames(1)[0].location
        return None if location is None else location.line + 1

    @property
    def stack(self):
        return [frame.name for frame in self.session.frames()]

    def value(self, expression, frame=0):
        chosen = self.session.frames()[frame]
        return self.session.inspector.evaluate(expression, chosen.frame, chosen.site).text

    def execute(self, text):
        top = self.session.frames(1)[0]
        self.session.inspector.execute(text, top.frame, top.site)

    def output(self):
        return "".join(each.text for each in self.session.take_output())
