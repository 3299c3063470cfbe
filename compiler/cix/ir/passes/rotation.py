"""Loop rotation: repeats a loop's test at its end, so that each round takes one jump and passes none by.

On IronArc a branch that is taken costs one step and one that is not costs five.
"""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.analysis.usage import count_reads, label_positions, size_of
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Register, Value

_MAX_TEST_SIZE: Final = 12


def rotate_loops(function: Function) -> bool:
    """Rotates each loop that starts with a short test, and says whether the function has any loop."""
    instructions = function.instructions
    positions = label_positions(function)
    reads = count_reads(function)
    has_loops = False
    test_ends: dict[int, int] = {}
    # The label to put behind each test that was repeated, and the code to put in place of each jump back.
    bodies: dict[int, int] = {}
    repeats: dict[int, list[Instruction]] = {}
    for position, jump in enumerate(instructions):
        if not jump.labels or positions[jump.labels[0]] >= position:
            continue
        has_loops = True
        top = positions[jump.labels[0]]
        if top not in test_ends:
            test_ends[top] = _end_of_test(instructions, top + 1)
        end = test_ends[top]
        branch = instructions[end]
        if jump.op is not Op.JUMP or branch.op is not Op.BRANCH:
            continue
        if end not in bodies:
            bodies[end] = function.new_label()
        test = _copy_test(function, instructions[top + 1 : end + 1], reads)
        onward = [bodies[end]]
        opposite = relations.opposite(branch.relation, branch.operands[0].type)
        if opposite is not None and not top <= positions[branch.labels[0]] <= position:
            test[-1].relation, test[-1].labels, onward = opposite, onward, branch.labels
        elif instructions[end + 1].op is not Op.JUMP:
            continue  # This is no test for leaving the loop.
        repeats[position] = [*test, Instruction(Op.JUMP, None, [], branch.origin, onward)]
    if repeats:
        function.instructions = []
        for position, instruction in enumerate(instructions):
            function.instructions += repeats.get(position) or [instruction]
            if position in bodies:
                function.instructions.append(Instruction(Op.LABEL, None, [], instruction.origin, [bodies[position]]))
    return has_loops


def _end_of_test(instructions: list[Instruction], start: int) -> int:
    end, size = start, 0
    while not instructions[end].labels and not instructions[end].ends_flow():
        size += size_of(instructions[end])
        if size > _MAX_TEST_SIZE:
            break
        end += 1
    return end


def _copy_test(function: Function, test: list[Instruction], reads: list[int]) -> list[Instruction]:
    """Copies a loop's test, with intermediate registers of its own, so that each stays assigned once."""
    renamed: dict[Value, Register | None] = {}
    copies = [instruction.copy() for instruction in test]
    for index, copy in enumerate(copies):
        copy.operands = [renamed.get(operand) or operand for operand in copy.operands]
        result = copy.result
        if result is None:
            continue
        function.repeated.append((copy.origin, result))
        if sum([later.operands.count(result) for later in test[index + 1 :]]) == reads[result.number]:
            copy.result = function.new_register(result.type)
        renamed[result] = copy.result
    return copies
