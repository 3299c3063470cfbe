import pytest

from tests.support.adapter import Debugger


@pytest.fixture
def debugger(tmp_path):
    with Debugger(tmp_path) as started:
        yield started
