"""Random macro sets and conditions come out as with `gcc -E`. CIX_MACRO_SEEDS sets how many of each."""

import os
import shutil

import pytest

from tests.support.random_macros import by_cix, by_gcc, random_conditions, random_macros

SEEDS = int(os.environ.get("CIX_MACRO_SEEDS", "300"))


@pytest.mark.skipif(shutil.which("gcc") is None, reason="needs gcc")
@pytest.mark.parametrize("generate", [random_macros, random_conditions])
def test_the_same_tokens_come_out_or_both_refuse(generate, tmp_path):
    texts = [generate(seed) for seed in range(SEEDS)]
    expected = by_gcc(texts, tmp_path)
    assert sum(tokens is not None for tokens in expected) > SEEDS // 2
    for text, tokens in zip(texts, expected, strict=True):
        assert by_cix(text) == tokens, text
