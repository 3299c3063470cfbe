"""Columns in each position encoding."""

import itertools

import pytest

from cix.source.lines import LONG_LINE, Line, width
from cix.workspace.files import Files
from tests.support.projects import Project


@pytest.mark.parametrize("letters", ["aé€😀", "a\udc80😀"])
def test_columns_and_units_agree_with_the_codecs(letters):
    for text in map("".join, itertools.product(letters, repeat=4)):
        line = Line(text)
        for encoding in ("utf-8", "utf-16", "utf-32"):
            starts = [width((text + "  ")[:column], encoding) for column in range(7)]
            assert [line.units(column, encoding) for column in range(7)] == starts
            for units in range(starts[-1]):
                assert line.column(units, encoding) == sum(start <= units for start in starts) - 1


def test_a_long_line_is_measured_once_until_it_is_edited():
    project = Project("/* é */ " + "int a; " * LONG_LINE)
    files = project.workspace.files
    assert files.line(project.path, 0) is files.line(project.path, 0)
    assert files.line(project.path, 0).units(20, "utf-8") == 21
    project.replace("é", "😀")
    assert files.line(project.path, 0).units(20, "utf-8") == 23


def test_a_file_that_is_no_document_is_read_once_until_it_changes(tmp_path):
    path, files = tmp_path / "long.asm", Files()
    path.write_text("nop\n" + "x" * LONG_LINE)
    assert files.line(str(path), 1) is files.line(str(path), 1)
    path.write_text("nop\nhalt")
    assert [files.line(str(path), number).text for number in range(3)] == ["nop", "halt", ""]
