"""The snapshots along a run: dense around the step that the machine is at, and sparser with the distance from it."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.execution.recording import Mark
from cix.targets.machine import Snapshot

# The fewest steps between two checkpoints, and so about the most that a step back replays.
INTERVAL: Final = 1 << 18
_MAX_COUNT: Final = 512
# About what a checkpoint's own objects take.
_OVERHEAD: Final = 2048


class Checkpoint:
    def __init__(self, step: int, snapshot: Snapshot, mark: Mark, is_origin: bool) -> None:
        self.step: Final = step
        self.snapshot: Final = snapshot
        self.mark: Final = mark
        # No replay leads here: it is the start, or the machine was changed at this step. So it is never thinned out.
        self.is_origin: Final = is_origin
        # The bytes that it does not share with the checkpoint before it.
        self.size = 0
        # The step at which the next one is due.
        self.due = step + INTERVAL


class Checkpoints:
    """Keeps checkpoints in the order of their steps, in about `budget` bytes.

    One that saved much is followed by a longer interval: `steps_a_byte` for each of its bytes.
    """

    def __init__(self, budget: int, steps_a_byte: int) -> None:
        self.size = 0
        self._budget: Final = budget
        self._steps_a_byte: Final = steps_a_byte
        self._all: Final[list[Checkpoint]] = []
        self._steps: Final[list[int]] = []

    def __len__(self) -> int:
        return len(self._all)

    def latest(self, step: int) -> Checkpoint:
        """The last checkpoint at that step or before it."""
        return self._all[bisect_right(self._steps, step) - 1]

    def following(self, step: int) -> Checkpoint | None:
        """The first checkpoint after that step."""
        index = bisect_right(self._steps, step)
        return self._all[index] if index < len(self._all) else None

    def add(self, checkpoint: Checkpoint) -> None:
        """Adds a checkpoint at a step that has none, and thins out the others to stay within the budget."""
        index = bisect_right(self._steps, checkpoint.step)
        self._all.insert(index, checkpoint)
        self._steps.insert(index, checkpoint.step)
        self._measure(index)
        self._measure(index + 1)
        if not checkpoint.is_origin:
            checkpoint.due = checkpoint.step + max(INTERVAL, self._steps_a_byte * checkpoint.size)
        while len(self._all) > _MAX_COUNT or self.size > self._budget:
            index = self._least_useful(checkpoint.step)
            if index < 0:
                break
            self._remove(index)

    def drop_from(self, step: int) -> None:
        """Drops the checkpoints at that step and after it."""
        while self._steps and self._steps[-1] >= step:
            self._remove(len(self._all) - 1)

    def _least_useful(self, now: int) -> int:
        """The index of the checkpoint that would leave the smallest gap for its distance from `now`, or -1."""
        found, least = -1, 0.0
        for index in range(1, len(self._all)):
            step = self._steps[index]
            if step != now and not self._all[index].is_origin:
                # The last one goes last, since it is the way back to the end of the run.
                gap = self._steps[index + 1] - self._steps[index - 1] if index + 1 < len(self._all) else 1 << 60
                loss = gap / abs(now - step)
                if found < 0 or loss < least:
                    found, least = index, loss
        return found

    def _remove(self, index: int) -> None:
        self.size -= self._all.pop(index).size
        del self._steps[index]
        self._measure(index)

    def _measure(self, index: int) -> None:
        if index == len(self._all):
            return
        checkpoint, previous = self._all[index], self._all[index - 1] if index else None
        size = _OVERHEAD + checkpoint.snapshot.size_beyond(None if previous is None else previous.snapshot)
        picture = checkpoint.mark.picture
        if picture is not None and (previous is None or picture is not previous.mark.picture):
            size += len(picture.rgb)
        self.size += size - checkpoint.size
        checkpoint.size = size
