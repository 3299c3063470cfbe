"""The build that tests run in: one image for all the tests of a unit, with what failures and coverage need."""

from __future__ import annotations

from typing import Final

from cix.driver.programs import UnitProgram
from cix.ir.instructions import COMPARED, COMPARED_SIZE, Comparand, Function, Global, Instruction, Module, Op, Origin
from cix.ir.lowering.items import lower
from cix.ir.memory_checks import Check, Kind
from cix.ir.values import BYTE_POINTER, CELL_POINTER, I32, Constant, FunctionAddress, GlobalAddress
from cix.semantics.typed import Definitions
from cix.workspace.unit import Unit

_ENTRY: Final = ".run_test"
# An `int`. It says which test runs, as an index into the program's `tests`, and is `RETURNED` once that has returned.
CHOSEN_TEST: Final = ".chosen_test"
RETURNED: Final = -1


class ProgramWithTests(UnitProgram):
    """A unit that starts with one of its `tests`, given by their link names, or with `main` if there are none.

    If it `has_probes`, each way out of a branch starts with an instruction of its own, whose steps can be counted.
    """

    def __init__(self, unit: Unit, tests: list[str], checked: bool | None, has_probes: bool = False) -> None:
        super().__init__(unit, checked is True, "", checked is not False, _ENTRY if tests else "main")
        self.tests: Final = tests
        self.comparisons: Final[dict[Origin, list[Comparand]]] = {}
        # For each branch or switch that has been lowered, the origins of its probes.
        self.probes: Final[list[list[Origin]]] = []
        self._has_probes: Final = has_probes
        self._pointer: Final = BYTE_POINTER if unit.platform.is_byte_addressed else CELL_POINTER
        self._added: Final[dict[str, Function | Global]] = {
            COMPARED: Global(COMPARED, 2 * COMPARED_SIZE, [], Origin(COMPARED, 0, 0))
        }
        if tests:
            self._added[CHOSEN_TEST] = Global(CHOSEN_TEST, unit.platform.size_of(I32), [], Origin(CHOSEN_TEST, 0, 0))
            self._added[_ENTRY] = self._entry()

    def names(self) -> list[str]:
        return [*super().names(), *self._added]

    def find(self, name: str) -> Function | Global | None:
        return self._added.get(name) or super().find(name)

    def lower(self, definitions: Definitions, is_library: bool) -> Module:
        module = lower(definitions, self.platform, self.is_checked, "", self.checks_memory, is_library, True)
        self.comparisons.update(module.comparisons)
        if self._has_probes and not is_library:
            for function in module.functions.values():
                self._add_probes(function)
        return module

    def _entry(self) -> Function:
        """Makes the function that calls the chosen test. To the memory checker, it is what `main` usually is."""
        origin = Origin(_ENTRY, 0, 0)
        function = Function(_ENTRY, None, origin)
        code, chosen = function.instructions, GlobalAddress(self._pointer, CHOSEN_TEST, 0)
        index, callee, call = function.new_register(I32), function.new_register(self._pointer), function.new_label()
        labels = [function.new_label() for _ in self.tests]
        code += self._check(Kind.START, origin)
        code.append(Instruction(Op.LOAD, index, [chosen], origin))
        cases = [Constant(I32, number) for number in range(len(labels))]
        code.append(Instruction(Op.SWITCH, None, [index, *cases], origin, [labels[0], *labels]))
        for label, test in zip(labels, self.tests, strict=True):
            code.append(Instruction(Op.LABEL, None, [], origin, [label]))
            code.append(Instruction(Op.COPY, callee, [FunctionAddress(self._pointer, test)], origin))
            code.append(Instruction(Op.JUMP, None, [], origin, [call]))
        code.append(Instruction(Op.LABEL, None, [], origin, [call]))
        # Through a pointer, so that no test is inlined into a function without source.
        code.append(Instruction(Op.CALL, None, [callee], origin))
        code.append(Instruction(Op.STORE, None, [chosen, Constant(I32, RETURNED)], origin))
        code += self._check(Kind.FINISH, origin)
        code.append(Instruction(Op.RETURN, None, [], origin))
        return function

    def _check(self, kind: Kind, origin: Origin) -> list[Instruction]:
        instruction = Instruction(Op.CHECK, None, [], origin)
        instruction.check = Check(kind, origin)
        return [instruction] if self.checks_memory else []

    def _add_probes(self, function: Function) -> None:
        """Splits each edge out of a branch or a switch, but for those of assertions and compiled-in checks."""
        traps = [each for each in function.instructions if each.op is Op.TRAP]
        checks = {trap.origin for trap in traps}
        assertions = {trap.origin.statement for trap in traps if trap.text.startswith("assertion failed")}
        code: list[Instruction] = []
        for instruction in function.instructions:
            code.append(instruction)
            origin, is_branch = instruction.origin, instruction.op is Op.BRANCH
            if not (is_branch or instruction.op is Op.SWITCH) or origin in checks or origin.statement in assertions:
                continue
            detours = {label: function.new_label() for label in instruction.labels}
            instruction.labels = [detours[label] for label in instruction.labels]
            self.probes.append([])
            onwards = function.new_label()
            if is_branch:
                code += self._probe(origin, onwards)
            for label, detour in detours.items():
                code += [Instruction(Op.LABEL, None, [], origin, [detour]), *self._probe(origin, label)]
            if is_branch:
                code.append(Instruction(Op.LABEL, None, [], origin, [onwards]))
        function.instructions = code

    def _probe(self, branch: Origin, label: int) -> list[Instruction]:
        """A store that nothing reads, since a code generator may drop a jump, and the jump on to `label`."""
        origin = branch.copy(None)
        self.probes[-1].append(origin)
        store = Instruction(Op.STORE, None, [GlobalAddress(self._pointer, COMPARED, 0), Constant(I32, 0)], origin)
        return [store, Instruction(Op.JUMP, None, [], branch, [label])]
