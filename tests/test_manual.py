"""Runs the manual's examples. `//>` in one gives a line of its output, and `// input:` a line of its input."""

import re
from pathlib import Path

import pytest

from cix.syntax.formatter import format_text
from tests.support.programs import run
from tests.support.projects import check


def examples_in(page):
    text = (Path(__file__).parents[1] / "docs" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```cix\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)
    assert examples
    return [pytest.param(example, id=f"{page}-{number}") for number, example in enumerate(examples, 1)]


@pytest.mark.parametrize("example", examples_in("language") + examples_in("library"))
def test_example(example):
    check(example)
    assert format_text(example) == example
    outcome = run(example, stdin="".join(re.findall(r"// input: (.*\n)", example)))
    assert (outcome.output, outcome.exit_code) == ("".join(re.findall(r"//> (.*\n)", example)), 0)
