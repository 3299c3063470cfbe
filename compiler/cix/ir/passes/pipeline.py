"""The optimiser's passes, in order. Each changes a function in place, in near-linear time."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function
from cix.ir.passes.coalescing import coalesce_copies
from cix.ir.passes.dead_code import remove_dead_code
from cix.ir.passes.indexing import split_indices
from cix.ir.passes.inlining import MAX_INLINED_SIZE, FindBody, body_size, copy_function
from cix.ir.passes.jumps import thread_jumps
from cix.ir.passes.licm import hoist_invariants
from cix.ir.passes.ranges import prove_ranges
from cix.ir.passes.rotation import rotate_loops
from cix.ir.passes.scalar_replacement import promote_slots
from cix.ir.passes.strength import reduce_strength
from cix.ir.passes.value_numbering import number_values
from cix.semantics.platform import Platform

_MAX_ROUNDS: Final = 4


def optimize(function: Function, platform: Platform, find_body: FindBody) -> Function:
    """A faster copy of the function. `find_body` gives the `inlinable_body` of the functions that it calls."""
    function = copy_function(function, find_body)
    thread_jumps(function)
    has_loops = rotate_loops(function)
    _simplify(function, platform)
    if has_loops:
        hoist_invariants(function, platform)
    # What this pass proves holds only where an instruction stands, so nothing moves after it.
    if prove_ranges(function):
        thread_jumps(function)
        remove_dead_code(function, platform)
        coalesce_copies(function)
    if platform.is_register_machine and split_indices(function):
        number_values(function, platform)
        remove_dead_code(function, platform)
    reduce_strength(function, platform)
    return function


def inlinable_body(function: Function, platform: Platform) -> Function | None:
    """The function as it is inlined, or None if it is too large.

    This depends on no other function, so the result of a build does not depend on the order of the work.
    """
    if body_size(function) > 2 * MAX_INLINED_SIZE:
        return None
    function = copy_function(function, None)
    thread_jumps(function)
    _simplify(function, platform)
    return function if body_size(function) <= MAX_INLINED_SIZE else None


def _simplify(function: Function, platform: Platform) -> None:
    promote_slots(function, platform)
    coalesce_copies(function)
    for rounds_left in range(_MAX_ROUNDS - 1, -1, -1):
        has_decided_branches = number_values(function, platform)
        remove_dead_code(function, platform)
        coalesce_copies(function)
        has_fewer_paths = thread_jumps(function) or has_decided_branches
        # With fewer paths, or more in registers, more values may be known.
        if rounds_left == 0 or not (promote_slots(function, platform) or has_fewer_paths):
            return
