"""Makes random moves both ways in a random program, and compares each stop with a plain run, made step by step.

For a long run: `python -m tests.support.wandering TARGET FIRST_SEED COUNT`.
"""

import random
import sys
import traceback

from cix.driver.executable import link
from cix.execution.debugger.breakpoints import DataBreakpoint
from cix.execution.debugger.moves import DebugError, Move, Reason
from cix.execution.running import load
from cix.targets.debug.info import Author
from cix.targets.machine import RUNNING, MemoryConsole
from tests.support.machines import visible_state
from tests.support.programs import open_source
from tests.support.random_programs import generate
from tests.support.sessions import Debugger

FORWARDS = ["continue", "over", "in", "out"]
BACKWARDS = ["back", "back in", "reverse"]


def wander(target, seed, moves):
    """The seed also chooses the level and the checks."""
    source = generate(seed, target == "ironarc").cix
    executable = link(open_source(source, target, optimize=seed % 2 == 1, checked=[None, False, True][seed % 3]))
    _Wanderer(executable, source.count("\n"), random.Random(seed)).wander(moves)


class _Wanderer:
    def __init__(self, executable, line_count, chance):
        self.executable, self.line_count, self.chance = executable, line_count, chance
        self.debugger = Debugger(executable)
        self.session, self.timeline = self.debugger.session, self.debugger.session.timeline
        self.lines, self.printed = set(), ""
        # The pc and the depth of calls at each step.
        self.pcs, self.depths = [], []
        machine = self.fresh(0)[0]
        while machine.status == RUNNING:
            self.pcs.append(machine.pc)
            self.depths.append(machine.call_depth())
            machine.run(1)

    def fresh(self, step):
        console = MemoryConsole()
        machine = load(self.executable, console, None, None)
        machine.run(step)
        return machine, console.output()

    def wander(self, moves):
        self.debugger.move("entry")
        actions = [self.move] * 6 + [self.there_and_back, self.to_last_write, self.to_data_breakpoint, self.interrupt]
        for _ in range(moves):
            if self.chance.random() < 0.2:
                self.break_at(self.chance.sample(range(1, self.line_count), self.chance.choice([0, 2, 10])))
            self.chance.choice(actions)()
            machine, output = self.fresh(self.timeline.step)
            assert visible_state(self.timeline.machine) == visible_state(machine)
            assert self.timeline.output() == output
            self.printed += self.debugger.output()
        assert self.printed == self.fresh(self.timeline.end)[1]

    def break_at(self, lines):
        self.lines = {each.location.line + 1 for each in self.debugger.break_at(*lines) if not each.problem}

    def move(self):
        name, by_instruction = self.chance.choice(FORWARDS + BACKWARDS), self.chance.random() < 0.2
        before, depth = self.timeline.step, self.session.frames(1)[0].depth
        stopped = self.debugger.move(name, by_instruction=by_instruction)
        after, top = self.timeline.step, self.session.frames(1)[0]
        if stopped.reason in (Reason.EXITED, Reason.EXCEPTION):
            assert name in FORWARDS and after == len(self.pcs)
        elif stopped.reason is not Reason.START:
            assert after >= before if name in FORWARDS else after <= before
            assert top.function.author is not Author.SUPPORT and top.depth == self.depths[after]
        if stopped.reason is Reason.BREAKPOINT:
            assert self.debugger.line in self.lines
        if stopped.reason is Reason.STEP and before < len(self.pcs) and name in ("over", "back", "out"):
            assert top.depth <= depth
        if stopped.reason is not Reason.START and not by_instruction:
            self.check_none_passed(min(before, after), max(before, after))

    def check_none_passed(self, start, end):
        """No line with a breakpoint has been come to from another line of the same call, between the two steps."""
        latest = {}
        for step in range(start, end):
            site, depth = next(iter(self.executable.debug.row(self.pcs[step]).sites[-1:]), None), self.depths[step]
            if site is not None and site.statement is not None and site.function.author is Author.USER:
                function, line = latest.get(depth, (None, None))
                latest[depth] = (site.function, site.statement.line + 1)
                assert function is not site.function or line == latest[depth][1] or latest[depth][1] not in self.lines

    def there_and_back(self):
        """From the start of a line, a step forwards and one backwards undo each other."""
        there, back = self.chance.choice([("over", "back"), ("in", "back in")])
        self.break_at([])
        if self.debugger.move("back in").reason is Reason.STEP:
            before, stack = (self.timeline.step, self.debugger.line), self.debugger.stack
            self.debugger.move(there)
            if self.debugger.stack == stack and self.timeline.step < len(self.pcs):
                depths = self.depths[before[0] : self.timeline.step + 1]
                if min(depths) == depths[0] == depths[-1] and not self.executable.debug.is_optimized:
                    self.debugger.move(back)
                    assert (self.timeline.step, self.debugger.line) == before

    def choose_variable(self):
        top, debug = self.session.frames(1)[0], self.executable.debug
        variables = [*debug.variables(top.frame.pc, top.site), *debug.globals[Author.USER]]
        try:
            return self.session.watch(self.chance.choice(variables).name, top) if variables else None
        except DebugError:
            return None

    def to_last_write(self):
        """Once the write that it has found is made, the memory is as it was where the search began."""
        watched, before = self.choose_variable(), self.timeline.step
        if watched is not None:
            place = (watched.addresses.start, len(watched.addresses))
            content = self.timeline.machine.read(*place)
            if self.debugger.last_write(watched.name)[0] == "no write":
                assert self.timeline.step == before
            else:
                assert self.timeline.step < before
                if "about to be written" in self.session.stopped.description:
                    assert self.fresh(self.timeline.step + 1)[0].read(*place) == content

    def to_data_breakpoint(self):
        """A global stays the same until the step before the stop."""
        watched, before = self.choose_variable(), self.timeline.step
        if watched is not None and watched.owner is None and before < len(self.pcs):
            place = (watched.addresses.start, len(watched.addresses))
            content = self.timeline.machine.read(*place)
            self.session.set_data_breakpoints([DataBreakpoint(watched)])
            self.debugger.move("continue")
            self.session.set_data_breakpoints([])
            assert self.fresh(max(self.timeline.step - 1, before))[0].read(*place) == content

    def interrupt(self):
        self.session.start(Move(self.chance.choice(FORWARDS + BACKWARDS)))
        for _ in range(self.chance.randrange(4)):
            self.session.advance(0)
        self.session.pause()
        self.debugger.finish()


def main(target, first, count):
    failures = 0
    for seed in range(first, first + count):
        try:
            wander(target, seed, 60)
        except Exception:
            failures += 1
            print(f"seed {seed}: {traceback.format_exc(-2)}", flush=True)
    print(f"{count} programs on {target}: {failures} wrong", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
