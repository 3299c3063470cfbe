"""What the code generator makes of the source: the size of a function, and where a variable lives."""

from __future__ import annotations

from functools import lru_cache
from typing import Final

from cix.driver.building import Builder
from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.ide.core.subjects import Subject
from cix.semantics.symbols import Global, Local
from cix.targets.storage import InRegister
from cix.workspace.unit import Unit

# Hover must stay quick, so it generates code for no more than this, and waits for no long check.
_MOST_TOKENS: Final = 10_000
_MOST_UNCHECKED_ITEMS: Final = 200
_NO_STORAGE: Final = "Needs no place of its own in the generated code"


def instruction_count(inputs: Inputs, unit: Unit, link_name: str) -> int | None:
    """How many instructions a function compiles to, or None while the program has errors."""
    try:
        code = inputs.builder_for(unit).code(link_name)
    except BuildError:
        return None
    return None if code is None else code.instruction_count


def where_it_lives(inputs: Inputs, unit: Unit, subject: Subject) -> str:
    """A sentence about a variable; or "" while the program has errors, or if finding out would take long."""
    variable, item = subject.meaning, subject.item
    if not isinstance(variable, (Local, Global)) or not unit.check_some(_MOST_UNCHECKED_ITEMS) or unit.has_errors():
        return ""
    builder = inputs.builder_for(unit)
    if variable.link_name is not None:
        return _static_storage(builder, unit, variable.link_name)
    if item is None or not isinstance(variable, Local) or len(item.part.tokens) > _MOST_TOKENS:
        return ""
    # The innermost: the variable may belong to a function literal.
    around = [each for each in unit.checked(item).definitions.functions if each.start <= variable.start < each.end]
    if not around:
        return ""
    try:
        home = builder.homes(max(around, key=lambda each: each.start).function.link_name).get(variable.start)
    except BuildError:
        return ""
    if home is None:
        return _NO_STORAGE
    place = "frame, at" if not isinstance(home, InRegister) else "cell" if home.is_cell() else "register"
    return f"Lives in the {place} `{builder.spell(home)}`"


def _static_storage(builder: Builder, unit: Unit, link_name: str) -> str:
    addresses = _addresses(builder, unit.revision) if _is_small(unit) else None
    if addresses is None:
        return "Lives at a fixed address"
    address = addresses.get(link_name)
    if address is None:
        return _NO_STORAGE
    return (
        f"Lives at the address `{address:#x}`" if unit.platform.is_byte_addressed else f"Lives in the cell `{address}`"
    )


@lru_cache(maxsize=1)
def _addresses(builder: Builder, revision: int) -> dict[str, int] | None:
    """The globals' addresses, which only linking the whole program gives. They hold for that revision of it."""
    try:
        return builder.link().addresses
    except BuildError:
        return None


def _is_small(unit: Unit) -> bool:
    tokens = 0
    for part in unit.sources.parts.values():
        tokens += len(part.tokens)
        if tokens > _MOST_TOKENS:
            return False
    return True
