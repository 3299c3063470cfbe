"""Gathers what the memory checker must know of a linked program."""

from __future__ import annotations

from cix.driver.source_map import SourceMap
from cix.ir.instructions import SUPPORT_PREFIX, Function, Global
from cix.ir.memory_checks import Check, Kind
from cix.semantics.types import ArrayType
from cix.source.steps import paced
from cix.targets.checking.plan import CheckPlan
from cix.targets.image import Image
from cix.targets.listing import Listing
from cix.workspace.files import STANDARD_LIBRARY


def plan_checks(items: list[Function | Global], listing: Listing, image: Image, source_map: SourceMap) -> CheckPlan:
    plan = CheckPlan()
    owners = {item.origin.owner for item in items}
    for number, line in enumerate(paced(listing.lines)):
        if line.check is not None:
            plan.checks[image.pc_of(number)] = line.check
            owners.add(line.check.origin.owner)
    for owner in paced(owners):
        fragment = source_map.fragment(owner)
        if fragment is not None:
            plan.fragments[owner] = fragment
            if fragment.path.startswith(STANDARD_LIBRARY):
                plan.library.add(owner)
    plan.addresses.update(listing.addresses)
    for item in items:
        if isinstance(item, Global) and not item.name.startswith(SUPPORT_PREFIX):
            plan.globals[item.name], plan.global_checks[item.name] = item, _global_check(item)
            if item.name in plan.library and item.variable is not None and item.variable.name == "heap":
                plan.heap = item.name
    starts = [image.pc_of(listing.starts[item.name]) for item in items if isinstance(item, Function)]
    plan.functions.update(starts if listing.function_numbers is None else listing.function_numbers.values())
    bounds = [*[image.pc_of(line) for line in listing.starts.values()], image.end]
    for index, name in enumerate(listing.starts):
        if name.startswith(SUPPORT_PREFIX):
            plan.support.append(range(bounds[index], bounds[index + 1]))
    plan.read_only.extend(image.read_only())
    return plan


def _global_check(stored: Global) -> Check:
    check = Check(Kind.LITERAL if stored.is_literal else Kind.GLOBAL, stored.origin, stored.size)
    variable = stored.variable
    check.name = stored.name.rpartition(".")[2] if variable is None else variable.name
    if variable is not None and isinstance(variable.type, ArrayType) and variable.type.length:
        check.length, check.stride = variable.type.length, stored.size // variable.type.length
    return check
