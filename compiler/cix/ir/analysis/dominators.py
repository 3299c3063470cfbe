"""Lengauer and Tarjan's algorithm, which stays near-linear however `goto` tangles a function.

Nodes are numbered in the order in which a depth-first search finds them. A node's semidominator is the earliest
node that reaches it through later nodes alone.
"""

from __future__ import annotations

from typing import Final


def immediate_dominators(parents: list[int], predecessors: list[list[int]]) -> list[int]:
    """Gives each node's immediate dominator; node 0 is its own. `parents` is the tree of the depth-first search."""
    count = len(parents)
    semidominators = list(range(count))
    forest = _Forest(parents, semidominators)
    dominators = [0] * count
    # The nodes that have each node as their semidominator, as a list linked through `next_waiting`.
    first_waiting = [0] * count
    next_waiting = [0] * count
    for node in range(count - 1, 0, -1):
        waiting = first_waiting[node]
        while waiting:
            best = forest.best_above(waiting, node)
            dominators[waiting] = best if semidominators[best] < node else node
            waiting = next_waiting[waiting]
        earliest = node
        for source in predecessors[node]:
            earliest = min(earliest, source if source <= node else semidominators[forest.best_above(source, node)])
        semidominators[node] = earliest
        if earliest == parents[node]:
            dominators[node] = earliest
        else:
            next_waiting[node], first_waiting[earliest] = first_waiting[earliest], node
    # Any other entry so far names an earlier node that has the same dominator.
    for node in range(1, count):
        if dominators[node] != semidominators[node]:
            dominators[node] = dominators[dominators[node]]
    return dominators


class _Forest:
    """The search's tree, in which a path that was walked once becomes a single step."""

    def __init__(self, parents: list[int], semidominators: list[int]) -> None:
        self._ancestors: Final = parents.copy()
        self._semidominators: Final = semidominators
        self._best: Final = list(range(len(parents)))

    def best_above(self, start: int, limit: int) -> int:
        """Finds the node with the earliest semidominator, among `start` and its ancestors later than `limit`."""
        ancestors, best = self._ancestors, self._best
        path: list[int] = []
        node = start
        while ancestors[node] > limit:
            path.append(node)
            node = ancestors[node]
        for node in reversed(path):
            above = ancestors[node]
            if self._semidominators[best[above]] < self._semidominators[best[node]]:
                best[node] = best[above]
            ancestors[node] = ancestors[above]
        return best[start]
