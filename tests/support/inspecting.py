"""A program that is stopped at marked lines, to look into."""

import textwrap
from functools import cache, partial

from cix.driver.executable import link
from cix.execution.debugger.inspector import Inspector
from cix.execution.timeline import Timeline
from cix.targets import catalog
from cix.targets.machine import BREAKPOINT, MemoryConsole
from tests.support.programs import PATH, open_source


@cache
def built(source, target="ironarc", optimize=False, checked=False):
    return link(open_source(textwrap.dedent(source), target, optimize, checked))


class Stopped:
    """Runs an executable to the first line that ends in `// stop`, if there is one."""

    def __init__(self, executable, stdin=""):
        self.debug = executable.debug
        self.console = MemoryConsole(stdin)
        load = partial(catalog.load, executable.image)
        self.timeline = Timeline(load, self.console)
        self.machine = self.timeline.machine
        self.inspector = Inspector(self.debug, self.timeline, load)
        rows = {pc: self.debug.row(pc) for pc in executable.image.pcs}
        starts = [(pc, site.statement) for pc, row in rows.items() for site in row.sites if site.statement]
        stops = [pc for pc, at in starts if at.path == PATH and self.debug.line_text(at).endswith("// stop")]
        if stops:
            self.timeline.set_breakpoints(stops)
            assert self.resume()

    def resume(self):
        return self.timeline.run(10_000_000).reason == BREAKPOINT

    def finish(self):
        """Runs to the end, and gives the numbers that the program has printed."""
        while self.resume():
            pass
        return [float(line) for line in self.timeline.output().split()]

    def frames(self):
        """A frame and a site for each open call with source, inlined or not."""
        frames = self.machine.frames()
        found = [(frame, site) for frame in frames for site in range(len(self.debug.row(frame.pc).sites))]
        return found or [(frames[0], 0)]

    def frame(self, level=0):
        return self.frames()[level]

    def value(self, text, level=0):
        return self.inspector.evaluate(text, *self.frame(level))

    def text(self, text, level=0):
        return self.value(text, level).text

    def execute(self, text, level=0):
        return self.inspector.execute(text, *self.frame(level))

    def scopes(self, level=0):
        """The values of each scope, by their names."""
        return {scope.name: by_name(scope) for scope in self.inspector.scopes(*self.frame(level))}


def by_name(parent):
    children = parent.children()
    assert len({child.name for child in children}) == len(children) == parent.named_count + parent.indexed_count
    return {child.name: child for child in children}


def texts(values):
    return {name: value.text for name, value in values.items()}
