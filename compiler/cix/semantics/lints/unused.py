"""Warnings about what is declared to no purpose."""

from __future__ import annotations

from typing import Final

from cix.semantics.context import Context
from cix.semantics.symbols import Scope
from cix.semantics.types import ERROR
from cix.source.codes import Code
from cix.syntax.spelling import is_slip_for

# With more undefined names than this, any local that seems unused may be what one of them meant.
_MOST_SLIPS: Final = 50


def warn_of_unused_locals(context: Context, scope: Scope) -> None:
    if len(context.failed_names) > _MOST_SLIPS:
        return
    for local in scope.locals:
        is_unused = not local.is_used and not local.is_parameter and local.type is not ERROR
        if is_unused and not any(is_slip_for(name, local.name) for name in context.failed_names):
            context.warn(Code.UNUSED_VARIABLE, local.start, local.end, f"`{local.name}` is never used")
    for child in scope.children:
        if child.kind != "literal":
            warn_of_unused_locals(context, child)
