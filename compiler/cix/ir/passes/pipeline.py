"""The optimiser's passes, in order. Each changes a function in place, in near-linear time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.ir import verifier
from cix.ir.instructions import Function
from cix.ir.memory_checks import Kind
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

# Each pass under its module's name. One that gives True has found something that other passes can build on.
PASSES: Final[dict[str, Callable[[Function, Platform], bool | None]]] = {
    "jumps": lambda function, _: thread_jumps(function),
    "rotation": lambda function, _: rotate_loops(function),
    "scalar_replacement": promote_slots,
    "coalescing": lambda function, _: coalesce_copies(function),
    "value_numbering": number_values,
    "dead_code": remove_dead_code,
    "licm": hoist_invariants,
    "ranges": lambda function, _: prove_ranges(function),
    "indexing": lambda function, _: split_indices(function),
    "strength": reduce_strength,
}


def optimize(function: Function, platform: Platform, find_body: FindBody) -> Function:
    """Gives a faster copy of the function. `find_body` gives the `inlinable_body` of the functions that it calls."""
    passes = _PassManager(function, platform, find_body)
    passes.run("jumps")
    has_loops = passes.run("rotation")
    _simplify(passes)
    if has_loops:
        passes.run("licm")
    # What this pass proves holds only where an instruction stands, so nothing moves after it.
    if passes.run("ranges"):
        passes.run("jumps")
        passes.run("dead_code")
        passes.run("coalescing")
    if platform.is_register_machine and passes.run("indexing"):
        passes.run("value_numbering")
        passes.run("dead_code")
    passes.run("strength")
    return passes.function


def inlinable_body(function: Function, platform: Platform) -> Function | None:
    """Gives the function as it is inlined, or None if it is too large.

    This depends on no other function, so the result of a build does not depend on the order of the work.
    """
    if body_size(function) > 2 * MAX_INLINED_SIZE:
        return None
    # A caller that saw the program end would drop its pointers early, and their blocks would seem to have leaked.
    if any(each.check is not None and each.check.kind is Kind.EXIT for each in function.instructions):
        return None
    passes = _PassManager(function, platform, None)
    passes.run("jumps")
    _simplify(passes)
    return passes.function if body_size(passes.function) <= MAX_INLINED_SIZE else None


class _PassManager:
    """Runs passes on a copy of a function, into which calls are inlined, and has the verifier follow each."""

    def __init__(self, original: Function, platform: Platform, find_body: FindBody | None) -> None:
        self.function: Final = copy_function(original, find_body)
        self._platform: Final = platform
        if verifier.IS_ENABLED:
            verifier.verify(self.function, "inlining")

    def run(self, name: str) -> bool:
        has_found = PASSES[name](self.function, self._platform)
        if verifier.IS_ENABLED:
            verifier.verify(self.function, name)
        return bool(has_found)


def _simplify(passes: _PassManager) -> None:
    passes.run("scalar_replacement")
    passes.run("coalescing")
    for rounds_left in range(_MAX_ROUNDS - 1, -1, -1):
        has_decided_branches = passes.run("value_numbering")
        passes.run("dead_code")
        passes.run("coalescing")
        has_fewer_paths = passes.run("jumps") or has_decided_branches
        # With fewer paths, or more in registers, more values may be known.
        if rounds_left == 0 or not (passes.run("scalar_replacement") or has_fewer_paths):
            return
