import re
from pathlib import Path

import pytest

from cix.cli.explain import read_explanations
from cix.cli.main import main
from cix.source.codes import Code

EXPLANATIONS = read_explanations()


@pytest.mark.parametrize("code", [code.value for code in Code])
def test_the_example_gives_exactly_its_code_and_the_correction_none(code, tmp_path, capsys):
    explanation = EXPLANATIONS[code]
    (tmp_path / "example.cix").touch()
    input = tmp_path / ("example.cix" if explanation.file == "cix.toml" else explanation.file)

    def diagnostics(text, encoding):
        (tmp_path / explanation.file).write_text(text + "\n", encoding=encoding)
        status = main([explanation.command, str(input)])
        return status, re.findall(r": (error|warning): .* \[([a-z-]+)\]$", "".join(capsys.readouterr()), re.MULTILINE)

    status = 1 if explanation.severity == "error" else 0
    assert diagnostics(explanation.wrong, explanation.encoding) == (status, [(explanation.severity, code)])
    assert diagnostics(explanation.right, "utf-8") == (0, [])


def test_an_explanation(capsys):
    assert main(["explain", "[lossy-conversion]"]) == 0
    output = capsys.readouterr().out
    assert output.startswith("lossy-conversion (warning): ") and "\n        return (int)x;\n" in output


def test_without_a_code_all_are_listed(capsys):
    assert main(["explain"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [code.value for code in Code]


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        ("undefind-nam", "did you mean `undefined-name`?"),
        ("undefined-variable", "did you mean `undefined-"),
        ("main", "did you mean `invalid-main` or `missing-main`?"),
        ("E0308", "`cix explain` lists them all"),
    ],
)
def test_an_unknown_code_lists_the_near_ones(code, hint, capsys):
    assert main(["explain", code]) == 2
    output, errors = capsys.readouterr()
    assert output == "" and hint in errors


def test_the_page_is_up_to_date(capsys):
    main(["explain", "--markdown"])
    page = Path(__file__).parents[2] / "docs" / "diagnostics.md"
    assert page.read_text(encoding="utf-8") == capsys.readouterr().out, "run `cix explain --markdown` into it"
