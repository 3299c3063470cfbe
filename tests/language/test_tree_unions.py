"""Walkers end in `assert_never` over these unions, so a node that is missing from one would escape `make lint`."""

from typing import get_args

import pytest

from cix.semantics import typed
from cix.syntax import tree


@pytest.mark.parametrize("module", [tree, typed])
@pytest.mark.parametrize("base", ["Expression", "Statement"])
def test_the_union_lists_every_node(module, base):
    assert set(get_args(getattr(module, f"Any{base}"))) == set(getattr(module, base).__subclasses__())
