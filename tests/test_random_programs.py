import shutil

import pytest

from tests.support.differential import disagreements, memory_disagreements


@pytest.mark.skipif(shutil.which("gcc") is None, reason="gcc is not installed")
@pytest.mark.parametrize(
    ("target", "seeds"), [("ironarc", range(6)), ("spu", range(6, 8)), ("spu-double", range(8, 10))]
)
def test_random_programs_print_what_their_c_twins_do(target, seeds):
    assert disagreements(target, seeds) == []


@pytest.mark.parametrize(("target", "seed"), [("ironarc", 0), ("spu", 1), ("spu-double", 2)])
def test_memory_checks_change_nothing_and_catch_a_planted_fault(target, seed):
    assert memory_disagreements(target, [seed]) == []
