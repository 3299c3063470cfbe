"""No refactoring changes what a program prints. `tests/support/refactoring.py` runs longer campaigns."""

import pytest

from tests.support.programs import sampled
from tests.support.refactoring import SESSIONS, Campaign, example, random_program, snippet


def check(subject, seed, places):
    campaign = Campaign()
    campaign.exercise(subject, seed, places)
    assert campaign.failures == []
    assert campaign.applied.total() > 0


@pytest.mark.parametrize("seed", sampled(range(40), 20))
def test_small_random_programs(seed):
    check(snippet(seed), seed, 20)


@pytest.mark.parametrize("seed", sampled(range(6), 6))
def test_large_random_programs(seed):
    check(random_program(seed), seed, 6)


@pytest.mark.parametrize("name", sampled(list(SESSIONS), 4))
def test_the_examples(name):
    check(example(name), 0, 20)
