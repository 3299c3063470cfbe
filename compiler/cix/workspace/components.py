"""The strongly connected components of the call graph, by Tarjan's algorithm with an explicit stack."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from cix.workspace.parts import Item


def components(roots: list[Item], successors: Callable[[Item], list[Item]]) -> Iterator[list[Item]]:
    """Yields each component that the roots reach, after all those that it reaches.

    Asks for an item's successors once. Yields an empty list on each step down, so that its caller can pause.
    """
    numbers: dict[Item, int] = {}
    # The lowest number that each item of `unplaced` is known to reach.
    lowest: dict[Item, int] = {}
    unplaced: list[Item] = []
    for root in roots:
        path: list[tuple[Item, list[Item]]] = []
        entering = None if root in numbers else root
        while entering is not None or path:
            if entering is not None:
                if path:
                    yield []
                numbers[entering] = lowest[entering] = len(numbers)
                unplaced.append(entering)
                path.append((entering, successors(entering)))
                entering = None
            item, ahead = path[-1]
            if ahead:
                if ahead[-1] not in numbers:
                    entering = ahead[-1]
                elif (reached := ahead.pop()) in lowest:
                    lowest[item] = min(lowest[item], lowest[reached])
                continue
            path.pop()
            if lowest[item] == numbers[item]:
                component: list[Item] = []
                while item in lowest:
                    component.append(unplaced.pop())
                    del lowest[component[-1]]
                yield component
