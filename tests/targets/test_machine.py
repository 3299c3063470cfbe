"""What a debugger needs of all three machines: images, frames, stops, changes and disassembly."""

import math

import pytest

from cix.semantics.platform import IRONARC, PLATFORMS
from cix.targets import catalog
from cix.targets.machine import BREAKPOINT, BUDGET, FAULT, HALTED, INPUT_WANTED, WATCHPOINT, MemoryConsole
from cix.targets.stack.machine import STACK_LIMIT
from tests.support.machines import SlowConsole, assembled, compiled, visible_state
from tests.support.programs import TARGETS
from tests.support.random_programs import generate

every_target = pytest.mark.parametrize("target", TARGETS)

# Each stores 1, 2 and 3 at address 100 by the instruction at `store`, in a call, and then ends.
COUNTING = {
    "ironarc": "again: | call count | back: | cmpl BYTE mem:0x64 3 mem:0x0 | test: | jlt again | done: | end"
    " | count: | incl BYTE mem:0x64 eax | store: | mov BYTE eax mem:0x64 | stored: | ret",
    "spu": "PUSH 100 POPR RCX | : again CALL count | : back PUSH 3 PUSHM [RCX] | : test JB again | : done HLT"
    " | : count PUSHM [RCX] PUSH 1 ADD | : store POPM [RCX] | : stored RET",
    "spu-double": "push 0 | pop rax | again: | call count | back: | push [100] | push 3 | test: | jb again"
    " | done: | hlt | count: | push [100] | push 1 | add | store: | pop [100] | stored: | ret",
}


def counting(target):
    image = assembled(target, COUNTING[target])
    return catalog.load(image, MemoryConsole()), image.labels


def content(target, *values):
    return bytes(values) if target == "ironarc" else [float(value) for value in values]


def stops(machine, slice=1000):
    """Each stop to the end of the run, with its pc and the counter."""
    found = []
    while machine.status == "running":
        stop = machine.run(slice)
        if stop.reason != BUDGET:
            found.append((stop.reason, machine.pc, machine.read(100, 1)[0]))
    return found


@every_target
def test_an_image_maps_between_pcs_and_lines(target):
    image = assembled(target, COUNTING[target])
    line = image.line_at(image.labels["store"])
    assert line == {"ironarc": 15, "spu": 6, "spu-double": 16}[target]
    assert image.pc_of(line) == image.labels["store"]
    assert (image.line_at(image.labels["store"] + 1), image.start_of(image.labels["store"] + 1)) == (
        line,
        image.labels["store"],
    )
    assert (image.line_at(-1), image.line_at(image.end), image.pc_of(1000)) == (-1, -1, image.end)


@every_target
@pytest.mark.parametrize("slice", [1, 2, 1000])
def test_a_breakpoint_stops_each_arrival_once(target, slice):
    machine, labels = counting(target)
    machine.set_breakpoints([labels["test"], labels["done"], labels["test"] + 1, -5, 1 << 40])
    assert stops(machine, slice) == [
        *[(BREAKPOINT, labels["test"], count) for count in (1, 2, 3)],
        (BREAKPOINT, labels["done"], 3),
        (HALTED, labels["done"], 3),
    ]


@every_target
def test_breakpoints_come_and_go_in_code_that_has_run(target):
    machine, labels = counting(target)
    machine.set_breakpoints([labels["back"]])
    machine.run(1000)
    machine.run(1000)
    machine.set_breakpoints([labels["store"]])
    assert stops(machine) == [(BREAKPOINT, labels["store"], 2), (HALTED, labels["done"], 3)]


@pytest.mark.parametrize(
    ("target", "code"), [("ironarc", "a: | jmp a"), ("spu", ": a JMP a"), ("spu-double", "a: | jmp a")]
)
def test_a_breakpoint_on_a_jump_to_itself_stops_every_step(target, code):
    image = assembled(target, code)
    machine = catalog.load(image, MemoryConsole())
    machine.run(50)
    machine.set_breakpoints([image.labels["a"]])
    assert [(machine.run(100).reason, machine.steps) for _ in range(2)] == [(BREAKPOINT, 51), (BREAKPOINT, 52)]


@every_target
@pytest.mark.parametrize("watched", [range(100, 101), range(-5, 101)])
def test_a_watchpoint_stops_after_the_write(target, watched):
    machine, labels = counting(target)
    machine.set_breakpoints([labels["stored"]])
    machine.run(1000)
    machine.set_watchpoints([watched, range(101, 101), range(102, 200)])
    machine.write(100, content(target, 1))
    stop = machine.run(1000)
    assert (stop.reason, stop.writes, stop.writer_pc) == (WATCHPOINT, [range(100, 101)], labels["store"])
    assert (stop.at_breakpoint, machine.read(100, 1)[0]) == (True, 2)
    machine.set_breakpoints([])
    machine.set_watchpoints([range(99, 100), range(101, 102)])
    assert stops(machine) == [(HALTED, labels["done"], 3)]


def test_a_watchpoint_tells_the_watched_part_of_a_wide_write():
    machine = catalog.load(assembled("ironarc", "mov QWORD 0 mem:0x2FFD | movln 8000 8003 5000 | end"), MemoryConsole())
    machine.set_watchpoints([range(0x3002, 0x3010), range(8000, 8500), range(8400, 9000)])
    assert machine.run(100).writes == [range(0x3002, 0x3005)]
    assert machine.run(100).writes == [range(8003, 9000), range(0x3002, 0x3010)]


@every_target
def test_frames_give_each_call_and_its_base(target):
    source = """
        int down(int n) { int here = n + 70; return n == 0 ? 1 / n : down(n - 1) + here; }
        int main() { return down(2); }
    """
    machine = catalog.load(compiled(target, source, optimize=False), MemoryConsole())
    assert machine.run(100_000).reason == FAULT
    frames = machine.frames()
    assert len(frames) == machine.call_depth() + 1
    assert [frame.pc for frame in machine.frames(2)] == [frame.pc for frame in frames[:2]]
    for frame in frames[1:]:
        (call,) = machine.disassemble(frame.pc, 1)
        assert call.text.lower().startswith("call ")
        assert frame.resume_pc == frame.pc + call.size
    outer, middle, inner = [frame.base for frame in frames[-3:-6:-1]]
    offset = machine.read(inner, 16).index(70)
    assert [machine.read(base + offset, 1)[0] for base in (outer, middle)] == [72, 71]


@every_target
def test_writes_and_registers_change_the_run(target):
    machine, labels = counting(target)
    machine.write(100, content(target, 41))
    name = next(iter(machine.registers()))
    machine.run(2)
    machine.set_register(name, 9)
    assert stops(machine) == [(HALTED, labels["done"], 42)]
    assert machine.registers()[name] == 9


@every_target
def test_what_a_machine_cannot_hold_is_refused(target):
    machine = catalog.load(assembled(target, COUNTING[target]), MemoryConsole(), 2000)
    before, name = visible_state(machine), next(iter(machine.registers()))
    for change in (
        lambda: machine.write(1999, content(target, 1, 2)),
        lambda: machine.write(-1, content(target, 1, 2)),
        lambda: machine.write(5, [1.0, math.nan]),
        lambda: machine.set_register("xyz", 1),
        lambda: machine.set_register(name, math.nan),
    ):
        with pytest.raises(ValueError, match=r"memory|register|number|NaN"):
            change()
    assert visible_state(machine) == before
    machine.write(1999, content(target, 7))
    assert machine.read(1998, 3) == content(target, 0, 7, 0)
    assert machine.read(-2, 2) == content(target, 0, 0)


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
def test_waiting_for_input_changes_nothing(target):
    image = compiled(target, "void main() { int a = @in(); @out(a); @out(a + @in()); }")
    lines = ["4\n", "5\n"] if target == "ironarc" else ["what\n", "\n", "4\n", "5\n"]
    ready, slow = SlowConsole("".join(lines)), SlowConsole(is_open=True)
    expected, machine = catalog.load(image, ready), catalog.load(image, slow)
    expected.run(100_000)
    for line in lines:
        assert machine.run(100_000).reason == INPUT_WANTED
        waiting = visible_state(machine)
        machine.set_breakpoints([machine.pc])
        assert (machine.run(100_000).reason, visible_state(machine)) == (INPUT_WANTED, waiting)
        machine.set_breakpoints([])
        slow.type(line)
    assert machine.run(100_000).reason == HALTED
    assert (visible_state(machine), slow.shown) == (visible_state(expected), ready.shown)


@pytest.mark.parametrize(
    ("target", "code", "steps"),
    [
        ("spu-double", "a: | push 1 | jmp a", 2 * STACK_LIMIT + 1),
        ("spu", ": a PUSH 1 JMP a", 2 * STACK_LIMIT + 1),
        ("spu-double", "a: | call a", STACK_LIMIT + 1),
        ("spu", ": a CALL a", STACK_LIMIT + 1),
    ],
)
def test_a_stack_overflows_at_one_step_whatever_the_slice(target, code, steps):
    image = assembled(target, code)
    machine = catalog.load(image, MemoryConsole())
    machine.run(steps - 5000)
    near = machine.snapshot()
    for slice in (1, 777, 100_000):
        machine.restore(near)
        while machine.run(slice).reason == BUDGET:
            pass
        assert (machine.steps, machine.pc, machine.cause[:14]) == (steps, image.labels["a"], "stack overflow")


@every_target
def test_a_snapshot_costs_what_was_written(target):
    machine = catalog.load(assembled(target, COUNTING[target]), MemoryConsole(), 1 << 22)
    for address in range(1 << 12, 1 << 22, 1 << 12):
        machine.write(address, content(target, 1))
    first = machine.snapshot()
    machine.run(1000)
    assert machine.snapshot().size_beyond(first) < first.size_beyond(None) / 50


@every_target
def test_a_snapshot_can_be_restored_into_another_machine(target):
    machine, copy = counting(target)[0], counting(target)[0]
    machine.run(12)
    copy.run(1000)
    copy.restore(machine.snapshot())
    assert visible_state(copy) == visible_state(machine)
    assert stops(copy) == stops(machine)


@every_target
def test_disassembly_assembles_to_the_same_code(target):
    image = compiled(target, generate(3, has_64_bits=target == "ironarc").cix)
    code = catalog.load(image, MemoryConsole()).disassemble(image.pcs[0], len(image.pcs))
    assert [each.pc for each in code] == image.pcs
    lines = [f"globals: {image.pcs[0] - 20}"] if target == "ironarc" else []
    for each in code:
        if each.pc in image.names:
            lines.append(f": {image.names[each.pc]}" if target == "spu" else f"{image.names[each.pc]}:")
        # The strings would be laid out anew.
        lines.append("hwcall mem:0x0" if each.text.startswith("hwcall") else each.text)
    again = catalog.assemble(PLATFORMS[target], "\n".join(lines))
    if target == "ironarc":
        spans = [slice(each.pc, each.pc + each.size) for each in code if not each.text.startswith("hwcall")]
        assert [again.content[span] for span in spans] == [image.content[span] for span in spans]
    elif target == "spu":
        assert again.words == image.words
    else:
        fields = [
            [(o.opcode, o.address, o.register, repr(o.number)) for o in each.operations] for each in (again, image)
        ]
        assert fields[0] == fields[1]


def test_an_executable_disassembles_as_its_memory_now_is():
    code = 'hwcall "Debugger::Break" | jne main | incl WORD *ebp-8 *0x0000000000000014 | ctxmov 1 2 3 | movln eax 5 6'
    image = catalog.read_executable(IRONARC, assembled("ironarc", code).content)
    machine = catalog.load(image, MemoryConsole())
    machine.write(machine.pc, b"\xff\xff\0\0\0")
    assert [each.text for each in machine.disassemble(machine.pc, 2)] == ["nop # 0xFFFF", "nop"]
    assert [each.text for each in machine.disassemble(machine.pc + 10, 5)] == code.replace("main", "mem:0x2D0").split(
        " | "
    )
    assert machine.disassemble(1 << 20, 5) == []
