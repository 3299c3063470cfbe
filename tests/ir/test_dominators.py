"""The dominators of random tangles of jumps, against their definition."""

import random

from cix.ir.analysis.cfg import Graph
from cix.ir.instructions import Function, Instruction, Op, Origin

ORIGIN = Origin("f", 0, 0)


def tangle(chance):
    function = Function("f", None, ORIGIN)
    labels = [function.new_label() for _ in range(chance.randint(1, 14))]
    for label in labels:
        targets = chance.choices(labels, k=chance.randint(1, 3))
        function.instructions.append(Instruction(Op.LABEL, None, [], ORIGIN, [label]))
        function.instructions.append(Instruction(Op.SWITCH, None, [], ORIGIN, targets))
    return Graph(function)


def reached_without(graph, avoided):
    reached, pending = set(), [0]
    while pending:
        index = pending.pop()
        if index != avoided and index not in reached:
            reached.add(index)
            pending += graph.blocks[index].successors
    return reached


def test_a_block_dominates_what_cannot_be_reached_without_it():
    chance = random.Random(0)
    for _ in range(1000):
        graph = tangle(chance)
        blocks = graph.dominator_order()
        for block in blocks:
            dominated = {other.index for other in blocks if block.dominates(other)}
            assert dominated == reached_without(graph, -1) - reached_without(graph, block.index)
