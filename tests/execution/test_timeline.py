"""The second law: however a run is sliced, saved and restored, it reaches the same state at the same step."""

import random
from functools import cache

import pytest

from cix.driver.executable import link
from cix.execution.checkpoints import INTERVAL
from cix.execution.recording import Recording
from cix.execution.timeline import START, Timeline
from cix.source.steps import finish
from cix.targets import catalog
from cix.targets.machine import BREAKPOINT, BUDGET, FAULT, HALTED, INPUT_WANTED, WATCHPOINT
from tests.support.machines import SlowConsole, assembled, compiled, visible_state
from tests.support.programs import TARGETS, open_source
from tests.support.random_programs import generate

INPUT = "3 4\nnot a number\n5\né😀 and more\n6\n"
STORAGE = bytes(range(1, 251)) * 40
MOST_STEPS = 6000
READ = 'hwcall "TerminalDevice::Read"'

HAND_WRITTEN = {
    "ironarc changes its code": "mov QWORD next ecx | again: | incl BYTE ebx ebx | mov BYTE ebx *ecx+3 | next:"
    " | addl BYTE 0 edx edx | cmpl WORD ebx 40 0 | jlt again | divl BYTE 1 0 eax",
    "ironarc reads keys and lines": f'again: | {READ} | push DWORD 4 | hwcall "TerminalDevice::LimitLine" | {READ}'
    ' | push QWORD 100 | hwcall "TerminalDevice::ReadLine" | push QWORD 100 | hwcall "TerminalDevice::WriteLine"'
    " | jmp again",
    "ironarc uses storage": 'push QWORD 4000 | push QWORD 500 | hwcall "Storage::OpenStream" | again:'
    ' | push DWORD 0 | push QWORD 100 | push QWORD 40 | hwcall "Storage::Read"'
    ' | push DWORD 0 | push QWORD 200 | push QWORD 30 | hwcall "Storage::Write" | jmp again',
    "ironarc handles errors": 'push QWORD handler | push DWORD 7 | hwcall "System::RegisterErrorHandler" | again:'
    ' | push DWORD 7 | hwcall "System::RaiseError" | cmpl BYTE mem:0x64 9 mem:0x0 | jlt again'
    ' | push DWORD 7 | hwcall "System::UnregisterErrorHandler" | jmp again'
    " | handler: | incl BYTE mem:0x64 mem:0x64 | ret",
    "ironarc switches contexts": "ctxcreate 900 | ctxcreate 2000 | ctxdestroy 1 | ctxcreate 3000 | ctxdest 2"
    " | ctxmov 720 100 40 | ctxdestroy 2 | ctxswitch 1 | end",
    "ironarc overflows": "again: | push QWORD esp | push QWORD 1 | incl QWORD ebx ebx | addl QWORD esp 4000 esp"
    " | call again",
    "spu complains and faults": ": again PUSH 7 POPR RBX CALL f POP POP PUSH 9 PUSHM [RBX] JB again RET"
    " : f PUSHM [RBX] PUSH 1 ADD OUT POPM [RBX] RET",
    "spu runs off its end": "PUSH 1 PUSH 2 OUT ADD OUT",
    "spu-double reads and draws": "again: | in | pop rax | push rax + 200 | pop [rax + 300] | shw | dmp | push rax"
    " | out | jmp again",
    "spu-double asks the day": "again: | jf friday | push rax + 1 | pop rax | jmp again | friday: | push rax | out"
    " | call drop | drop: | pop rbx | push rax | push 40 | jb again | push -1 | sqrt",
}
# Objects of every kind come and go, there is a finding on the way, and the memory checker stops it in the end.
CHECKED = """
#define CIX_HEAP_SIZE 128
#include <std/memory.cix>
struct Node { Node* next; int row[2]; }
int total; int* counter = &total;
void add(int* to, int* from) { *to += *from; }
void main() {
    Node* list = 0; Node* stale;
    for (int i = 0; i < 4; i++) {
        Node* node = malloc(sizeof(Node));
        node->next = list; list = node;
        if (i == 2 && node->row[1]) i++;
        int local = i;
        add(node->row, &local); add(counter, (int*)(long)&local);
        if (i % 2) { stale = list; list = list->next; free(stale); }
        list = realloc(list, sizeof(Node) + i);
    }
    stale->next = 0;
}"""
CHECKED_RUNS = [f"{target} checked" for target in TARGETS]
PROGRAMS = [*HAND_WRITTEN, *CHECKED_RUNS, *[f"{target} {seed}" for target in TARGETS for seed in (1, 2)]]


@cache
def loader(name):
    target, _, seed = name.partition(" ")
    if name in HAND_WRITTEN:
        image = assembled(target, HAND_WRITTEN[name])
    elif name in CHECKED_RUNS:
        image = link(open_source(CHECKED, target, checked=None)).image
    else:
        image = compiled(target, generate(int(seed), has_64_bits=target == "ironarc").cix, optimize=seed == "1")
    return lambda console: catalog.load(image, console, None, STORAGE if target == "ironarc" else None)


def fresh(name, step):
    """A machine that has gone straight to the step, and its console."""
    console = SlowConsole(INPUT)
    machine = loader(name)(console)
    machine.run(step)
    return machine, console


def hinder(stoppable, image, chance):
    stoppable.set_breakpoints(chance.sample(image.pcs, min(len(image.pcs), chance.choice([0, 2, 200]))))
    stoppable.set_watchpoints(chance.choice([[], [range(1 << 30)], [range(90, 310)]]))


@pytest.mark.parametrize("name", PROGRAMS)
def test_slices_and_stops_change_nothing(name):
    chance = random.Random(name)
    expected, expected_console = fresh(name, MOST_STEPS)
    machine, console = fresh(name, 0)
    while machine.status == "running" and machine.steps < MOST_STEPS:
        if chance.random() < 0.2:
            hinder(machine, machine.image, chance)
            machine.snapshot()
        machine.run(min(chance.choice([1, 2, 7, 300]), MOST_STEPS - machine.steps))
    assert (visible_state(machine), console.shown) == (visible_state(expected), expected_console.shown)


@pytest.mark.parametrize("name", HAND_WRITTEN)
def test_a_snapshot_holds_all_that_the_future_depends_on(name):
    recording = Recording(SlowConsole(INPUT))
    machine = loader(name)(recording)
    history = []
    while machine.status == "running" and machine.steps < 110:
        history.append((machine.snapshot(), recording.mark.copy(), visible_state(machine, 1024)))
        machine.run(1)
    for step in random.Random(name).choices(range(len(history)), k=150):
        machine.restore(history[step][0])
        recording.mark = history[step][1].copy()
        for _, _, state in history[step : step + 5]:
            assert visible_state(machine, 1024) == state
            machine.run(1)


@pytest.mark.parametrize("name", CHECKED_RUNS)
def test_a_snapshot_holds_the_memory_checkers_state(name):
    machine, snapshots = fresh(name, 0)[0], []
    while machine.status == "running":
        snapshots.append(machine.snapshot())
        machine.run(97)
    expected = visible_state(fresh(name, machine.steps_begun())[0])
    assert machine.cause.startswith("use after free") and len(machine.checker.progress.findings) == 1
    for snapshot in random.Random(name).choices(snapshots, k=10):
        machine.restore(snapshot)
        machine.run(1 << 30)
        assert visible_state(machine) == expected


@pytest.mark.parametrize("name", PROGRAMS)
def test_any_moves_reach_the_state_of_a_fresh_run(name):
    chance = random.Random(name)
    last = fresh(name, MOST_STEPS)[0].steps_begun()
    console = SlowConsole(INPUT)
    timeline = Timeline(loader(name), console)
    for _ in range(16):
        hinder(timeline, timeline.machine.image, chance)
        move, step = chance.random(), chance.choice([last, *[chance.randint(0, last) for _ in range(4)]])
        if move < 0.6:
            timeline.seek(step)
            assert timeline.step == step
        elif move < 0.8:
            timeline.run(min(step, last - timeline.step))
        else:
            finish(timeline.run_backward(lambda stop: True))
        expected, expected_console = fresh(name, timeline.step)
        assert visible_state(timeline.machine) == visible_state(expected)
        assert timeline.output() == "".join(expected_console.all("output"))
        assert [picture.rgb for picture in [timeline.picture()] if picture] == expected_console.all("frame")[-1:]
        # So short a run gets no checkpoints of its own.
        timeline.checkpoint()
    assert console.shown == fresh(name, timeline.end)[1].shown


# Each counts at address 100 for ever.
ENDLESS = {
    "ironarc": "store: | incl DWORD mem:0x64 mem:0x64 | back: | jmp store",
    "spu": "PUSH 100 POPR RCX : again PUSHM [RCX] PUSH 1 ADD : store POPM [RCX] : back JMP again",
    "spu-double": "again: | push [100] | push 1 | add | store: | pop [100] | back: | jmp again",
}


def start(image, console=None, **options):
    return Timeline(lambda recording: catalog.load(image, recording), console or SlowConsole(), **options)


def counter(timeline):
    content = timeline.machine.read(100, 4)
    return int.from_bytes(content, "little") if isinstance(content, bytes) else content[0]


@pytest.mark.parametrize("target", TARGETS)
def test_running_backwards_finds_the_latest_stop(target):
    image = assembled(target, ENDLESS[target])
    timeline = start(image)
    timeline.run(12_000)
    count = counter(timeline)
    timeline.set_watchpoints([range(100, 101)])
    for back in (1, 2):
        stop = finish(timeline.run_backward(lambda stop: True))
        assert (stop.reason, stop.writes, stop.writer_pc) == (WATCHPOINT, [range(100, 101)], image.labels["store"])
        assert (timeline.machine.pc, counter(timeline)) == (image.labels["store"], count - back)
    timeline.set_watchpoints([])
    timeline.set_breakpoints([image.labels["back"]])
    assert finish(timeline.run_backward(lambda stop: counter(timeline) in (5, 9))).reason == BREAKPOINT
    assert (timeline.machine.pc, counter(timeline)) == (image.labels["back"], 9)
    assert (finish(timeline.run_backward(lambda stop: True)).reason, counter(timeline)) == (BREAKPOINT, 8)
    timeline.set_breakpoints([])
    assert [finish(timeline.run_backward(lambda stop: True)).reason for _ in range(2)] == [START, START]
    assert (timeline.step, timeline.end) == (0, 12_000)


@pytest.mark.parametrize("target", TARGETS)
def test_a_step_back_from_a_fault_leads_to_just_before_it(target):
    timeline = start(compiled(target, "int zero; int main() { return 1 / zero; }", optimize=False))
    assert timeline.run(10_000).reason == FAULT
    failed_at = timeline.machine.pc
    timeline.seek(timeline.step - 1)
    assert (timeline.machine.status, timeline.machine.pc) == ("running", failed_at)
    assert timeline.run(1).reason == FAULT


def test_checkpoints_thin_out_with_distance_within_their_budget():
    timeline = start(assembled("spu", ": again JMP again"), budget=14_000)
    timeline.run(16 * INTERVAL + 5)
    assert timeline.checkpoints.size <= 14_000
    steps = sorted({timeline.checkpoints.latest(index * INTERVAL).step // INTERVAL for index in range(17)})
    assert steps[0] == 0
    assert steps[-2:] == [15, 16]
    assert 4 <= len(steps) <= 7
    assert steps[1] > 2
    timeline.seek(2 * INTERVAL + 5)
    assert timeline.checkpoints.latest(timeline.step).step == 2 * INTERVAL
    assert timeline.checkpoints.latest(timeline.end).step == 16 * INTERVAL


def test_a_change_in_the_past_starts_a_new_future():
    image = assembled("spu-double", "again: | in | push [5] | add | push rax | add | out | jmp again")
    console = SlowConsole("1\n2\n3\n", is_open=True)
    timeline = start(image, console)
    assert timeline.run(1000).reason == INPUT_WANTED
    timeline.seek(7)
    with pytest.raises(ValueError, match="outside"):
        timeline.write(-1, [1.0])
    assert timeline.end == 21
    timeline.write(5, [10.0])
    timeline.set_register("rax", 100)
    assert (timeline.end, timeline.output()) == (7, "1.000000\n")
    console.type("4\n")
    for _ in range(2):
        timeline.seek(0)
        assert timeline.run(1000).reason == INPUT_WANTED
        assert [float(line) for line in timeline.output().split()] == [1, 112, 113, 114]
    assert [float(line) for line in console.all("output")] == [1, 2, 3, 112, 113, 114]


def test_a_new_future_forgets_the_end_of_the_input():
    console = SlowConsole()
    timeline = start(assembled("spu-double", "push 0 | in | out | hlt"), console)
    assert timeline.run(100).reason == FAULT
    timeline.seek(1)
    timeline.set_register("rax", 1)
    console.type("8\n")
    assert (timeline.run(100).reason, timeline.output()) == (HALTED, "8.000000\n")


def test_a_run_gives_up_when_its_time_is_spent():
    timeline = start(assembled("spu", ": again JMP again"))
    assert timeline.run(1 << 60, seconds=0.0).reason == BUDGET
    assert timeline.seek(1 << 60, seconds=0.0).reason == BUDGET
    assert timeline.step > 0
