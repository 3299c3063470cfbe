"""Cix's side of `benchmarks/planted_bugs.py`, for a sample of its programs."""

import pytest

from benchmarks.planted_bugs import bugs, cix_verdicts

BUGS = {bug.name: bug for bug in bugs()}


@pytest.mark.parametrize(
    ("name", "while_typing", "while_running"),
    [
        ("heap-one-too-far", True, True),
        ("member-into-member", False, True),
        ("member-not-freed", False, True),
        ("counter-never-moves", True, False),
        ("break-forgotten", True, False),
        ("first-element-skipped", False, False),
    ],
)
def test_a_bug_is_scored_and_its_mended_form_is_silent(name, while_typing, while_running):
    assert cix_verdicts(BUGS[name])[:2] == (while_typing, while_running)
