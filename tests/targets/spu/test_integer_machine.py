import pytest

from cix.source.errors import InputError
from cix.targets.machine import MemoryConsole
from cix.targets.spu.assembler import assemble
from cix.targets.spu.instructions import MNEMONICS, OUT
from tests.support.machines import frame_lines, load
from tests.support.reference import vectors
from tests.support.stack_machines import RecordingConsole, run_assembly


@pytest.mark.parametrize("vector", vectors("spu", machine="int"))
def test_recorded_runs(vector):
    if vector["words"] is None:
        with pytest.raises(InputError):
            assemble(vector["asm"])
        return
    program = assemble(vector["asm"])
    assert (program.entry, program.words) == (vector["entry"], vector["words"])
    if vector["result"] is None:
        return
    console, outs = RecordingConsole(), []
    machine = load(vector["asm"], console, target="spu")
    while machine.status == "running":
        if machine.words[machine.position] == OUT:
            outs.append(machine.stack())
        machine.run(1)
    assert {"status": machine.status, "outs": outs, "complaints": len(console.notices)} == vector["result"]
    assert console.output() == "".join(f"{stack[-1]}\n" for stack in outs if stack)


def test_memory_starts_at_zero_and_keeps_what_is_stored():
    run = run_assembly("spu", "PUSH 56999 POPR RCX PUSHM [RCX] OUT PUSH 57005 POPM [RCX] PUSHM [RCX] OUT")
    assert (run.status, run.output) == ("halted", "0\n57005\n")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("PUSH 57000 POPR RAX PUSHM [RAX]", "address 57000 is outside the memory, which has cells 0 to 56999"),
        ("PUSH -1 POPR RAX PUSH 1 POPM [RAX]", "address -1 is outside the memory"),
        ("PUSH 1 PUSH 0 DIV", "division by zero"),
        ("RET", "`RET` has no call to return to"),
        (": again CALL again", "stack overflow"),
        (": again " + "PUSH 1 " * 50 + "JMP again", "stack overflow"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_names_its_cause(source, cause):
    run = run_assembly("spu", source)
    assert run.status == "fault"
    assert run.cause.startswith(cause)


def test_a_short_stack_is_reported_and_the_program_goes_on():
    run = run_assembly("spu", "POP SQRT POPR RAX\nPUSH 1 ADD JE end OUT : end")
    assert (run.status, run.output, len(run.notices)) == ("halted", "1\n", 5)
    assert run.notices[-1] == "line 2: the stack has too few values\n"


def test_the_frames_lead_from_the_fault_outwards():
    machine = load("CALL a\n: a\nCALL b\n: b PUSH 0 PUSH 0\nDIV", MemoryConsole(), target="spu")
    machine.run(100)
    assert (frame_lines(machine), machine.steps) == ([4, 2, 0], 5)


@pytest.mark.parametrize(
    ("source", "message", "place"),
    [
        ("PUSH 1\n  add", "write `ADD`", (1, 2, 3)),
        ("HLT\r\nJMP  away", "`away` is not defined", (1, 5, 4)),
        ("POPM RAX", "takes one of [RAX], [RBX], [RCX]", (0, 5, 3)),
        ("OUT\nCALL", "found the end of the file", (1, 0, 4)),
        ("loop: HLT", "written `: loop`", (0, 0, 5)),
        ("; nothing", "no instructions", (0, 0, 1)),
    ],
)
def test_an_error_has_its_place(source, message, place):
    with pytest.raises(InputError) as caught:
        assemble(source)
    assert message in caught.value.message
    assert (caught.value.line, caught.value.column, caught.value.length) == place


def test_the_table_has_every_opcode():
    assert [mnemonic.opcode for mnemonic in MNEMONICS.values()] == list(range(1, 25))
