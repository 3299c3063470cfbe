"""Jump threading: sends each jump straight to where it ends up, and removes needless jumps and unreachable code."""

from __future__ import annotations

from cix.ir import relations
from cix.ir.analysis.usage import label_positions
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Constant


def thread_jumps(function: Function) -> bool:
    """Simplifies the control flow, and says whether a branch was bypassed or removed."""
    has_bypassed = _bypass_known_branches(function)
    _retarget(function)
    _remove_unreachable(function)
    has_removed = _remove_needless_jumps(function)
    _remove_unused_labels(function)
    return has_bypassed or has_removed


def _bypass_known_branches(function: Function) -> bool:
    """Sends `r = 1` past the `if r == 0` that it leads to. Inlined predicates and `&&` values leave such pairs."""
    instructions = function.instructions
    arrivals = _positions_behind_labels(function)
    added: dict[int, Instruction] = {}
    for position in range(len(instructions) - 1):
        copy, following = instructions[position], instructions[position + 1]
        if copy.op is not Op.COPY or not (following.op is Op.JUMP or following.op is Op.LABEL):
            continue
        at = arrivals[following.labels[0]]
        branch = instructions[at]
        if branch.op is not Op.BRANCH or branch.operands[0] is not copy.result:
            continue
        left, right = copy.operands[0], branch.operands[1]
        if not (isinstance(left, Constant) and isinstance(right, Constant)):
            continue
        holds = relations.decide(branch.relation, left.value, right.value)
        if holds is None:
            continue
        if not holds and at not in added:
            added[at] = Instruction(Op.LABEL, None, [], branch.origin, [function.new_label()])
        added[position] = Instruction(Op.JUMP, None, [], copy.origin, branch.labels if holds else added[at].labels)
    if added:
        function.instructions = []
        for position, instruction in enumerate(instructions):
            function.instructions.append(instruction)
            if position in added:
                function.instructions.append(added[position])
    return bool(added)


def _positions_behind_labels(function: Function) -> list[int]:
    """Finds, for each label, the first instruction after it that is no label."""
    positions = [-1] * function.label_count
    behind = -1
    for position in range(len(function.instructions) - 1, -1, -1):
        instruction = function.instructions[position]
        if instruction.op is Op.LABEL:
            positions[instruction.labels[0]] = behind
        else:
            behind = position
    return positions


def _retarget(function: Function) -> None:
    instructions = function.instructions
    positions = label_positions(function)
    destinations = [-1] * function.label_count
    for position, instruction in enumerate(instructions):
        if not instruction.labels or instruction.op is Op.LABEL:
            continue
        labels = [_destination(label, instructions, positions, destinations) for label in instruction.labels]
        instruction.labels = labels
        at = positions[labels[0]] + 1
        is_jump_to_return = instruction.op is Op.JUMP and instructions[at].op is Op.RETURN
        if is_jump_to_return and (at <= position or _skip_labels(instructions, position + 1) != at):
            instructions[position] = instructions[at].copy()


def _skip_labels(instructions: list[Instruction], position: int) -> int:
    while instructions[position].op is Op.LABEL:
        position += 1
    return position


def _destination(label: int, instructions: list[Instruction], positions: list[int], destinations: list[int]) -> int:
    """The last label in the chain of labels and jumps that starts here."""
    chain: list[int] = []
    while destinations[label] < 0:
        # This also ends the search in a loop that does nothing.
        destinations[label] = label
        following = instructions[positions[label] + 1]
        if following.op is Op.LABEL or following.op is Op.JUMP:
            chain.append(label)
            label = following.labels[0]
    for link in chain:
        destinations[link] = destinations[label]
    return destinations[label]


def _remove_unreachable(function: Function) -> None:
    instructions = function.instructions
    positions = label_positions(function)
    is_reached = [False] * len(instructions)
    pending = [0]
    while pending:
        position = pending.pop()
        while not is_reached[position]:
            is_reached[position] = True
            instruction = instructions[position]
            if instruction.op is not Op.LABEL:
                for label in instruction.labels:
                    pending.append(positions[label])
            if not instruction.ends_flow():
                position += 1
    function.instructions = [instruction for position, instruction in enumerate(instructions) if is_reached[position]]
    _remove_unused_labels(function)


def _remove_needless_jumps(function: Function) -> bool:
    """Removes jumps to the next instruction, and turns a branch over a jump around. Works from the end."""
    has_removed_branch = False
    kept: list[Instruction] = []
    # A run of labels counts as one position. This is how many other instructions follow each label.
    positions = [-1] * function.label_count
    count = 0
    for instruction in reversed(function.instructions):
        op = instruction.op
        if op is Op.LABEL:
            positions[instruction.labels[0]] = count
            kept.append(instruction)
            continue
        if (op is Op.JUMP or op is Op.BRANCH) and positions[instruction.labels[0]] == count:
            has_removed_branch = has_removed_branch or op is Op.BRANCH
            continue
        if op is Op.BRANCH and kept[-1].op is Op.JUMP and positions[instruction.labels[0]] == count - 1:
            opposite = relations.opposite(instruction.relation, instruction.operands[0].type)
            if opposite is not None:
                instruction.relation, instruction.labels = opposite, kept.pop().labels
                count -= 1
        kept.append(instruction)
        count += 1
    kept.reverse()
    function.instructions = kept
    return has_removed_branch


def _remove_unused_labels(function: Function) -> None:
    is_used = [False] * function.label_count
    for instruction in function.instructions:
        if instruction.op is not Op.LABEL:
            for label in instruction.labels:
                is_used[label] = True
    function.instructions = [
        instruction
        for instruction in function.instructions
        if instruction.op is not Op.LABEL or is_used[instruction.labels[0]]
    ]
