"""The warnings that need a whole body. The others are made as the checker passes a node."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.lints.arguments import warn_of_swapped_arguments
from cix.semantics.lints.loops import warn_of_endless_loops
from cix.semantics.lints.names import warn_of_locals, warn_of_unused_labels
from cix.semantics.lints.recursion import warn_of_endless_recursion


def lint_body(context: Context, definition: typed.FunctionDefinition) -> None:
    """Looks over a function or a function literal that parsed cleanly, while its frame is still the context's."""
    frame = context.frame
    warn_of_locals(context, definition.scope)
    if frame.labels and not context.has_errors:
        warn_of_unused_labels(context)
    if frame.named_calls:
        warn_of_swapped_arguments(context)
    if frame.idle_loops:
        warn_of_endless_loops(context)
    if frame.calls_itself:
        warn_of_endless_recursion(context, definition)
