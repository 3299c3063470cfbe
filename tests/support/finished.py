"""The editor features that work in steps, run to their ends."""

from cix.ide.fixes.quick_fixes import quick_fixes_in_steps
from cix.ide.navigation.references import references_in_steps
from cix.source.steps import finish


def quick_fixes(snapshot, within):
    return finish(quick_fixes_in_steps(snapshot, within))


def references(snapshot, cursor, with_declarations=True):
    return finish(references_in_steps(snapshot, cursor, with_declarations))
