"""Keys, polls, the clock and sleep: without a terminal, and under the second law."""

import time
from functools import partial

from cix import api
from cix.driver.executable import link
from cix.execution.debugger.moves import Move
from cix.execution.running import load
from cix.execution.timeline import Timeline
from cix.targets.machine import HALTED, INPUT_WANTED, InputWanted, MemoryConsole
from tests.support.programs import open_source
from tests.support.sessions import Debugger

TERMINAL = "#include <std/terminal.cix>\n"


class Unsteady(MemoryConsole):
    """Never gives the same answer twice, and puts off every other wait."""

    def __init__(self):
        super().__init__()
        self.log = []
        self.is_ready = False

    def note(self, event, may_wait=False):
        self.is_ready = not (may_wait and self.is_ready)
        if not self.is_ready:
            raise InputWanted
        self.log.append(event)
        return len(self.log)

    def read_key(self, waits):
        count = self.note("key", waits)
        return chr(64 + count) if waits or count % 2 else ""

    def read_clock(self):
        return float(self.note("clock"))

    def sleep(self, seconds):
        self.note(seconds, may_wait=True)

    def control(self, sequence):
        self.note(sequence)


def test_a_replay_gets_the_same_keys_and_times_and_neither_sleeps_nor_draws():
    body = "@out(poll_key()); sleep_milliseconds(250); @out(clock_milliseconds()); terminal_clear(); @out(read_key());"
    executable = link(open_source(f"{TERMINAL}void main() {{ for (int n = 0; n < 4; n++) {{ {body} }} }}", "ironarc"))
    console = Unsteady()
    timeline = Timeline(partial(load, executable, memory=None, storage=None), console)

    def state():
        return timeline.machine.registers(), timeline.output()

    states, reasons = {}, []
    while HALTED not in reasons:
        reasons.append(timeline.run(13).reason)
        states[timeline.step] = state()
        if len(reasons) % 5 == 0:
            timeline.checkpoint()
    log = console.log.copy()
    assert log == ["key", 0.25, "clock", "\x1b[2J\x1b[H", "key"] * 4 and reasons.count(INPUT_WANTED) == 8
    assert console.output().split()[:6] == ["65", "3000", "69", "-1", "8000", "74"]
    for step in sorted(states, reverse=True):
        timeline.seek(step)
        assert state() == states[step]
    assert console.log == log


def test_keys_outlast_a_change_of_the_past():
    source = f"{TERMINAL}int more;\nvoid main() {{\n@out(read_key() + more);\n@out(poll_key());\n}}"
    debugger = Debugger.of(source, stdin="ab")
    debugger.move("continue")
    debugger.break_at(4)
    debugger.move("reverse")
    debugger.execute("more = 100")
    debugger.move("continue")
    assert debugger.output().split() == ["97", "98", "197", "98"]


def test_the_debugger_keeps_to_the_frame_rate_except_in_a_replay(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    debugger = Debugger.of("void main() { @fps(2); @show(); @show(); }", "spu-double")
    session = debugger.session
    session.start(Move.CONTINUE)
    assert session.advance(60.0) is None and session.is_waiting and not session.is_waiting_for_input
    monkeypatch.setattr(time, "monotonic", lambda: 0.5)
    assert session.advance(60.0).exit_code == 0
    debugger.move("reverse")
    session.start(Move.CONTINUE)
    assert session.advance(60.0).exit_code == 0


def run(statements, stdin=""):
    outcome = api.run("main.cix", text=f"{TERMINAL}void main() {{ {statements} }}", stdin=stdin)
    assert outcome.error is None
    return outcome.stdout.split()


def test_without_a_terminal_sleeping_only_moves_the_clock():
    (now,) = run(
        "terminal_move(1, 1); sleep_milliseconds(-5); sleep_milliseconds(86400000); @out(clock_milliseconds());"
    )
    assert round((int(now) / 1000 - time.time()) / 3600) == 24


def test_keys_and_lines_share_the_input():
    statements = """
        byte line[9];
        @out(poll_key()); @out(is_input_at_end()); @out(read_key() == KEY_DOWN); @out(read_key());
        read_line(line, sizeof(line)); println(line);
        @out(read_key()); @out(is_input_at_end()); @out(poll_key() == KEY_END_OF_INPUT); @out(read_key());
    """
    assert run(statements, "\ufeffa\x1b[B😀rest\n\r\n") == ["97", "0", "1", str(0x1F600), "rest", "10", "1", "1", "-2"]
