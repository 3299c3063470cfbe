"""The warnings that need a whole body. The others are made as the checker passes a node."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.lints.unused import warn_of_unused_locals


def lint_body(context: Context, definition: typed.FunctionDefinition) -> None:
    """Looks over a function or a function literal that parsed cleanly, while its frame is still the context's."""
    warn_of_unused_locals(context, definition.scope)
