import doctest
from pathlib import Path
from types import MappingProxyType

import pytest

from cix import api


def test_the_manuals_examples():
    page = Path(__file__).resolve().parents[1] / "docs" / "python.md"
    results = doctest.testfile(str(page), module_relative=False)
    assert results.attempted > 0 and results.failed == 0


def test_what_it_raises(tmp_path):
    with pytest.raises(api.CompileError, match="`n` is not defined") as raised:
        api.build("a.cix", text="int f() { return n; }")
    assert [message.code for message in raised.value.messages] == ["undefined-name"]
    (tmp_path / "a.iasm").write_text("globals: 0\nmain:\n    nope\n")
    with pytest.raises(api.CompileError, match=r"a\.iasm:3:5"):
        api.run(tmp_path / "a.iasm")
    assert [message.line for message in api.check(tmp_path / "a.iasm")] == [3]
    with pytest.raises(OSError, match="no such file"):
        api.check(tmp_path / "absent.cix")
    with pytest.raises(ValueError, match="one of ironarc"):
        api.check("a.cix", text="", target="x86")
    with pytest.raises(ValueError, match="no stage"):
        api.build("a.cix", "elf", text="")


@pytest.mark.parametrize("name", ["a.iasm", "a.sexpr", "a.tree"])
def test_only_cix_source_has_run_time_checks(tmp_path, name):
    (tmp_path / name).touch()
    with pytest.raises(ValueError, match="only Cix source"):
        api.run(tmp_path / name, checked=True)


@pytest.mark.parametrize("name", ["a.sexpr", "a.tree", "a.ir", "cix.toml"])
def test_a_file_of_another_kind_is_not_checked_as_cix(name):
    with pytest.raises(ValueError, match="neither Cix source nor assembly"):
        api.check(name, text="int a;")


@pytest.mark.parametrize(
    ("kind", "name", "target"),
    [
        ("asm", "a.iasm", "ironarc"),
        ("asm", "a.asm", "spu"),
        ("sexpr", "a.sexpr", "ironarc"),
        ("tree", "a.tre", "spu-double"),
        ("block-ir", "a.ir", "spu-double"),
    ],
)
def test_text_stands_for_a_file_of_any_textual_kind(tmp_path, kind, name, target):
    text = api.build("a.cix", kind, text="void main() { int n = 41; @out(++n); }", target=target)
    (tmp_path / name).write_text("stale")
    assert float(api.run(tmp_path / name, text=text, target=target).stdout) == 42


def test_arguments_that_make_no_sense_are_refused():
    with pytest.raises(ValueError, match="cannot stand for an executable"):
        api.run("a.iexe", text="")
    with pytest.raises(ValueError, match="max_steps"):
        api.run("a.cix", text="void main() {}", max_steps=-1)


def test_settings_may_be_any_sequence_or_mapping(tmp_path):
    (tmp_path / "b.cix").write_text("int b = N;")
    defines = MappingProxyType({"N": 1})
    assert api.check("a.cix", text='#include "b.cix"', include=(str(tmp_path),), defines=defines) == []


def test_a_message_has_its_notes():
    [message] = api.check("a.cix", text="void f() {\n    int n;\n    n = 1;\n    n = 2;\n}")
    assert [(note.line, note.column) for note in message.notes] == [(3, 5), (4, 5)]
