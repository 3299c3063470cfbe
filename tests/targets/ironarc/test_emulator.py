import pytest

from cix.semantics.platform import IRONARC
from cix.source.errors import InputError
from cix.targets import catalog
from cix.targets.ironarc.target import assemble
from cix.targets.machine import MemoryConsole
from tests.support.machines import frame_lines, load

START = "globals: 700\nmain:\nmov QWORD eax ebp\nmov QWORD eax esp\n"


def loaded(code, stdin="", **options):
    """`code` starts on line 4, counting from 0, and has `|` between its lines."""
    return load(START + code.replace(" | ", "\n"), MemoryConsole(stdin), **options)


def finished(code, **options):
    machine = loaded(code, **options)
    machine.run(100_000)
    return machine


@pytest.mark.parametrize("patch", ["mov BYTE 7 *ecx+3", "mov BYTE 7 mem:0x20 | addl QWORD ecx 3 edx | movln 32 edx 1"])
def test_code_that_has_run_can_be_changed(patch):
    machine = finished(
        f"call add | mov QWORD add ecx | {patch} | call add | mov BYTE mem:0x14 eax | end"
        " | add: | addl BYTE 1 mem:0x14 mem:0x14 | ret"
    )
    assert machine.result() == 8


def test_an_instruction_can_change_the_next_one():
    machine = finished(
        "mov QWORD next ecx | again: | incl BYTE ebx ebx | mov BYTE ebx *ecx+3 | next: | addl BYTE 0 edx edx"
        " | push BYTE ebx | push BYTE 4 | cmp BYTE | jlt again | end"
    )
    assert machine.registers()["edx"] == 1 + 2 + 3 + 4


@pytest.mark.parametrize(("source", "destination"), [(40, 43), (43, 40)])
def test_a_block_may_be_moved_over_itself(source, destination):
    machine = loaded(f"movln {source} {destination} 21 | end")
    machine.processor.memory.write_block(32, bytes(range(40)))
    machine.run(10)
    expected = bytearray(range(40))
    expected[destination - 32 : destination - 11] = expected[source - 32 : source - 11]
    assert machine.processor.memory.read_block(32, 40) == expected


def test_running_in_slices_is_the_same_as_running_at_once():
    code = "mov QWORD 0 eax | again: | incl BYTE eax eax | cmpl WORD eax 50 0 | jlt again | end"
    whole, sliced = finished(code), loaded(code)
    while sliced.status == "running":
        before = sliced.steps
        sliced.run(3)
        assert sliced.steps == min(before + 3, whole.steps)
    assert sliced.registers() == whole.registers()


@pytest.mark.parametrize(
    ("code", "cause", "line"),
    [
        ("divl DWORD 1 0 eax", "division by zero", 4),
        ("nop | mov BYTE mem:0x7FFFFFFF eax", "bad address: 0x7FFFFFFF", 5),
        ("mov QWORD 0xFFFFFFFFFFFFFFFC eax | mov QWORD *eax eax", "bad address: 0xFFFFFFFFFFFFFFFC", 5),
        ("again: | push QWORD 1 | jmp again", "stack overflow", 5),
        ('hwcall "TerminalDevice::Read"', "end of input", 4),
        ('hwcall "Storage::Seek"', "--storage", 4),
        ('push DWORD 77 | hwcall "System::RaiseError"', "raised error 77", 5),
        ("fadd QWORD", "floating-point", 4),
        ("ctxcreate 0xFFFFFFFFFF", "no room", 4),
    ],
)
def test_a_failure_has_a_cause_and_a_line(code, cause, line):
    machine = finished(code + " | end", memory=4096)
    assert machine.status in ("error", "fault")
    assert cause in machine.cause
    assert frame_lines(machine) == [line]


def test_frames_go_outwards_through_the_calls():
    machine = finished("call outer | end | outer: | call inner | ret | inner: | modl BYTE 1 0 eax | ret")
    assert frame_lines(machine) == [10, 7, 4]


def test_devices_that_a_program_names_are_attached():
    assert finished('hwcall "Debugger::Break" | push "x" | hwcall "DynamicTerminalDevice::Write" | end').cause == ""


def test_a_character_outside_the_basic_plane_is_two_code_units():
    read = 'hwcall "TerminalDevice::Read"'
    assert finished(f"{read} | {read} | pop DWORD eax | end", stdin="😀").registers()["eax"] == 0xDE00_D83D


@pytest.mark.parametrize(
    ("image", "memory", "message"),
    [
        (b"", None, "at least 28 bytes"),
        (b"this is a text file, and no executable", None, "not an IronArc executable"),
        (assemble(START).content, 100, "only 100 bytes"),
        (assemble(START).content, 0, "between 1 and"),
        (assemble(START).content, 1 << 31, "between 1 and"),
    ],
    ids=["empty", "text", "small", "zero", "huge"],
)
def test_what_cannot_be_loaded_is_refused(image, memory, message):
    with pytest.raises(InputError, match=message):
        catalog.load(catalog.read_executable(IRONARC, image), MemoryConsole(), memory)
