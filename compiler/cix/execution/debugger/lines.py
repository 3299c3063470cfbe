"""Where the source's lines begin in the code: the places that steps and line breakpoints stop at.

A line begins at each statement that control can reach from another line, and once in each round of a loop that stays
on it. That depends on the code alone, not on the way there, so steps forwards and backwards stop at the same places.
"""

from __future__ import annotations

import os
from bisect import bisect_left
from typing import Final

from cix.source.locations import Location
from cix.targets.debug.info import Author, DebugInfo, Extent, Site

# A pc, and which of its row's sites is meant.
Point = tuple[int, int]


class Lines:
    def __init__(self, debug: DebugInfo) -> None:
        self._debug: Final = debug
        self._starts: Final[dict[Extent, dict[int, list[int]]]] = {}
        # By a file's real path, and then by line.
        self._files: dict[str, dict[int, list[Point]]] | None = None

    def starts_in(self, extent: Extent) -> dict[int, list[int]]:
        """For each pc of the function at which lines begin, their sites, from the outermost."""
        if extent not in self._starts:
            self._starts[extent] = _line_starts(self._debug, extent)
        return self._starts[extent]

    def starts_around(self, pc: int) -> dict[int, list[int]]:
        """The `starts_in` the function that holds `pc`."""
        extent = self._debug.function_at(pc)
        return {} if extent is None else self.starts_in(extent)

    def has_file(self, path: str) -> bool:
        return _real_path(path) in self._all_files()

    def at_or_after(self, path: str, line: int) -> list[Point]:
        """Where a line begins or, if it has no code, the next that has. Never leads past other code into a function."""
        by_line = self._all_files().get(_real_path(path), {})
        numbers = sorted(by_line)
        index = bisect_left(numbers, line)
        if index == len(numbers):
            return []
        points = by_line[numbers[index]]
        header = self._debug.row(points[0][0]).sites[points[0][1]].function.location
        if header is not None:
            for skipped in range(line, min(header.line, numbers[index])):
                text = self._debug.line_text(Location(header.path, skipped, 0, skipped, 0)).strip()
                if text and not text.startswith(("//", "/*", "*")):
                    return []
        return points

    def first_of(self, name: str) -> list[Point]:
        """Where each copy of the function begins its first line, or where the label of that name stands."""
        debug = self._debug
        points: list[Point] = []
        for extent in debug.functions:
            if extent.function.author is not Author.SUPPORT:
                calls: set[tuple[Location, ...]] = set()
                for pc, indices in sorted(self.starts_in(extent).items()):
                    for index in indices:
                        sites = debug.row(pc).sites
                        call = tuple([site.location for site in sites[index + 1 :]])
                        if sites[index].function.name == name and call not in calls:
                            calls.add(call)
                            points.append((pc, index))
        return points

    def _all_files(self) -> dict[str, dict[int, list[Point]]]:
        if self._files is None:
            debug = self._debug
            files: dict[str, dict[int, list[Point]]] = {}
            # An assembly file may have code before its first label.
            labelled = debug.functions[0].start if debug.functions else debug.image.end
            starts = {pc: [0] for pc in debug.image.pcs if pc < labelled and debug.row(pc).starts_statement}
            for extent in debug.functions:
                starts.update(self.starts_in(extent))
            for pc, indices in sorted(starts.items()):
                for index in indices:
                    start = _statement(debug.row(pc).sites[index])
                    files.setdefault(start.path, {}).setdefault(start.line, []).append((pc, index))
            self._files = {os.path.realpath(path): lines for path, lines in files.items()}
        return self._files


def _line_starts(debug: DebugInfo, extent: Extent) -> dict[int, list[int]]:
    following = {pc: debug.next_statements(pc) for pc in debug.instructions(extent) if debug.row(pc).starts_statement}
    sources: dict[int, list[int]] = {pc: [] for pc in following}
    for pc, targets in following.items():
        for target in targets:
            sources.setdefault(target, []).append(pc)
    firsts = [extent.start] if extent.start in following else debug.next_statements(extent.start)
    starts: dict[int, list[int]] = {}
    for pc in following:
        sites = debug.row(pc).sites
        for index in range(len(sites) - 1, -1, -1):
            if sites[index].statement is not None and (
                pc in firsts
                or not sources[pc]
                or not all(_continues_line(debug.row(source).sites, sites, index) for source in sources[pc])
            ):
                starts.setdefault(pc, []).append(index)
    for pc in following:
        sites = debug.row(pc).sites
        index = max([at for at, site in enumerate(sites) if site.statement is not None])
        is_loop_top = any(source >= pc for source in sources[pc])
        if is_loop_top and index not in starts.get(pc, []) and _goes_round(debug, pc, index, following, starts):
            starts[pc] = [index, *starts.get(pc, [])]
    return starts


def _continues_line(before: list[Site], sites: list[Site], index: int) -> bool:
    """Whether the statement that starts at `sites[index]` is on the line that its call was on at `before`."""
    earlier = index + len(before) - len(sites)
    if earlier < 0 or (index + 1 < len(sites) and sites[index + 1].statement is not None):
        return False
    is_same_call = index + 1 == len(sites) or before[earlier + 1].location == sites[index + 1].location
    return is_same_call and _statement(before[earlier]).line == _statement(sites[index]).line


def _goes_round(
    debug: DebugInfo, top: int, index: int, following: dict[int, list[int]], starts: dict[int, list[int]]
) -> bool:
    """Whether control can come back to `top` with no line begun but in calls that are inlined into that site."""
    level = len(debug.row(top).sites) - index
    pending, seen = list(following[top]), set[int]()
    while pending:
        pc = pending.pop()
        if pc == top:
            return True
        if pc not in seen and not any(len(debug.row(pc).sites) - at <= level for at in starts.get(pc, [])):
            seen.add(pc)
            pending += following.get(pc, [])
    return False


def _statement(site: Site) -> Location:
    return site.statement or site.location


def _real_path(path: str) -> str:
    try:
        return os.path.realpath(path)
    except ValueError:  # No file can have such a name.
        return path
