import shutil

import pytest

from tests.support.differential import disagreements


@pytest.mark.skipif(shutil.which("gcc") is None, reason="gcc is not installed")
@pytest.mark.parametrize(
    ("target", "seeds"), [("ironarc", range(8)), ("spu", range(8, 11)), ("spu-double", range(11, 14))]
)
def test_random_programs_print_what_their_c_twins_do(target, seeds):
    assert disagreements(target, seeds) == []
