"""A short, repeatable run of the fuzz targets. `make fuzz` runs them at length."""

from random import Random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cix.source.limits import allow_full_nesting
from tests.fuzz.targets import FUZZ_TARGETS


@st.composite
def mutants(draw, samples, mutate):
    data, random = draw(st.sampled_from(samples)), draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 3))):
        data = mutate(data, samples, random)
    return data


@pytest.mark.parametrize("name", FUZZ_TARGETS)
def test_any_input_gives_a_result_or_a_placed_error(name, tmp_path):
    allow_full_nesting()  # Hypothesis objects if that happens in an example.
    target = FUZZ_TARGETS[name]
    mutated = mutants(target.samples(), target.mutate)

    @settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
    @given(st.integers(0, 9).flatmap(lambda kind: mutated if kind else st.binary()))
    def attempt(data):
        target.attempt(data, tmp_path)

    attempt()


@pytest.mark.parametrize("name", FUZZ_TARGETS)
def test_a_mutation_can_borrow_from_an_empty_input(name):
    assert len({FUZZ_TARGETS[name].mutate(b"a b\n", [b""], Random(seed)) for seed in range(100)}) > 1
