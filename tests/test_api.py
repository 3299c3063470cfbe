import doctest
from pathlib import Path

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
