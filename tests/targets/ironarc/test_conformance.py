"""Runs recorded from upstream's assembler and VM."""

import pytest

from cix.source.errors import InputError
from cix.targets.ironarc.emulator.machine import Emulator
from cix.targets.ironarc.target import assemble, read_executable
from cix.targets.machine import MemoryConsole
from tests.support.reference import vectors

STACK_START = 4096


@pytest.mark.parametrize("vector", vectors("ironarc"))
def test_recorded_run(vector):
    direct = vector.get("direct", False)
    if vector["iexe"] is None:
        with pytest.raises(InputError):
            assemble(vector["iasm"], direct)
        return
    if vector["iasm"] is not None:
        assert assemble(vector["iasm"], direct).content.hex() == vector["iexe"]
    if vector["result"] is None:
        return
    expected = vector["result"]
    actual = run(bytes.fromhex(vector["iexe"]), vector.get("setup") or {})
    # After a fault, these show an instruction that is half done.
    optional = {"regs", "stack"} if expected["status"] == "fault" else set()
    keys = expected.keys() - optional
    assert {key: actual.get(key) for key in keys} == {key: expected[key] for key in keys}


def run(image, setup):
    console = MemoryConsole(setup.get("stdin", ""))
    load = setup.get("load", 0)
    storage = bytes.fromhex(setup.get("storage", ""))
    devices = setup.get("devices", ["TerminalDevice"])
    try:
        machine = Emulator(read_executable(image), console, setup.get("memory"), storage, devices, load)
    except InputError:
        return {"status": "load_fault"}
    machine.run(setup.get("max_steps", 100_000))
    registers = machine.registers()
    memory = machine.processor.contexts[0].memory
    return {
        "status": "step_limit" if machine.status == "running" else machine.status,
        "error": machine.processor.last_error,
        "fault": machine.fault,
        "steps": machine.steps,
        "regs": {name: hex(value) for name, value in registers.items()},
        "stack": read(memory, STACK_START, registers["esp"]).hex(),
        "globals": read(memory, load + 20, load + int.from_bytes(image[12:20], "little")).hex(),
        "storage": machine.storage.hex(),
        "stdout": console.output(),
    }


def read(memory, start, end):
    return bytes(memory.load(address, 1) for address in range(start, min(end, memory.size)))
