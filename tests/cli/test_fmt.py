import codecs
import io
import sys

import pytest

from cix.cli.main import main
from tests.support.on_disk import write_files

BEFORE = "int  a;// é\r\nvoid f(){a++;}"
AFTER = "int a; // é\r\n\r\nvoid f() {\r\n    a++;\r\n}\r\n"


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_a_file_keeps_its_encoding(mark, encoding, tmp_path):
    path = tmp_path / "a.cix"
    path.write_bytes(mark + BEFORE.encode(encoding))
    assert main(["fmt", str(path)]) == 0
    assert path.read_bytes() == mark + AFTER.encode(encoding)
    assert list(tmp_path.iterdir()) == [path]


def test_checking_lists_the_files_and_changes_none(tmp_path, capsys):
    messy, tidy = tmp_path / "messy.cix", tmp_path / "tidy.cix"
    messy.write_bytes(BEFORE.encode())
    tidy.write_bytes(AFTER.encode())
    assert main(["fmt", "--check", str(messy), str(tidy)]) == 1
    assert capsys.readouterr() == (f"{messy} is not formatted\n", "")
    assert messy.read_bytes() == BEFORE.encode()


def test_filtering_says_what_it_left_alone(monkeypatch, capsysbinary):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"int  a;\r\nint  b = ;\r\n")))
    assert main(["fmt", "-"]) == 0
    output, errors = capsysbinary.readouterr()
    assert output == b"int a;\r\nint  b = ;\r\n" and errors.startswith(b"<stdin>:2: this item does not parse")


@pytest.mark.parametrize("paths", [["src/main.cix"], ["src"], []])
@pytest.mark.parametrize("header", ["src/show.cix", "lib/show.cix"])
def test_an_argument_that_an_included_macro_quotes_keeps_its_spacing(tmp_path, monkeypatch, paths, header):
    source = '#include "show.cix"\n\nvoid main() {\n    show(1+2);\n    @out(1+2);\n}\n'
    macro = "#define show(x) @printf(#x)\n"
    write_files(tmp_path, {"cix.toml": 'include = ["lib"]', header: macro, "src/main.cix": source})
    monkeypatch.chdir(tmp_path)
    assert main(["fmt", *paths]) == 0
    assert (tmp_path / "src/main.cix").read_text() == source.replace("@out(1+2)", "@out(1 + 2)")


@pytest.mark.parametrize("paths", [[], ["lib/part.cix"]])
def test_an_argument_that_an_includers_macro_quotes_keeps_its_spacing(tmp_path, monkeypatch, paths):
    part = "void part() {\n    show(1+2);\n    @out(1+2);\n}\n"
    root = '#define show(x) @printf(#x)\n#include "lib/part.cix"\n'
    write_files(tmp_path, {"cix.toml": "", "main.cix": root, "lib/part.cix": part})
    monkeypatch.chdir(tmp_path)
    assert main(["fmt", *paths]) == 0
    assert (tmp_path / "lib/part.cix").read_text() == part.replace("@out(1+2)", "@out(1 + 2)")


def test_a_bad_file_does_not_stop_the_others(tmp_path, capsys):
    cut, good = tmp_path / "cut.cix", tmp_path / "good.cix"
    cut.write_bytes(BEFORE.encode("utf-16")[:-1])
    good.write_bytes(BEFORE.encode())
    assert main(["fmt", str(tmp_path / "absent.cix"), str(cut), str(good)]) == 2
    errors = capsys.readouterr().err
    assert "cannot read" in errors and "in the middle of a UTF-16 character" in errors
    assert (cut.read_bytes(), good.read_bytes()) == (BEFORE.encode("utf-16")[:-1], AFTER.encode())


@pytest.mark.parametrize("name", ["a.iasm", "a.sexpr", "cix.toml"])
def test_a_file_of_another_kind_is_left_alone(tmp_path, capsys, name):
    (tmp_path / name).write_text("int  a;")
    assert main(["fmt", str(tmp_path / name)]) == 2
    assert "it is not Cix source" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "int  a;"


def test_a_closed_standard_input_is_empty(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", None)
    assert (main(["fmt", "-"]), *capsys.readouterr()) == (0, "", "")
