"""Every kind of text file, as editors and operating systems really save it."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from cix import api

PROGRAM = "// Сумма 😀\nint add(int a, int b) {\n    return a + b;\n}\nvoid main() {\n    @out(add(3, 4));\n}\n"
CALL = {"CallName": "Ping", "ReturnType": {"TypeName": "int", "PointerLevel": 0}, "Parameters": []}
HARDWARE = json.dumps({"HardwareDevices": [{"DeviceName": "Net", "HardwareCalls": [CALL]}]}, indent=1) + "\n"
SETTINGS = '# Сумма 😀\ntarget = "spu"\n[defines]\nSUM = 7\n'
# Each kind's file, with the stage and the target that make one.
EMITTED = {
    "a.iasm": ("asm", "ironarc"),
    "integer.asm": ("asm", "spu"),
    "double.asm": ("asm", "spu-double"),
    "a.tree": ("tree", "spu-double"),
    "a.ir": ("block-ir", "spu-double"),
    "a.sexpr": ("sexpr", "ironarc"),
}
SAVED = {
    "plain": lambda text: text.encode(),
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "cp1251": lambda text: text.encode("cp1251", "replace"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "blank lines after": lambda text: (text + "\n\n").encode(),
    "no last line break": lambda text: text.rstrip().encode(),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "Мои файлы").mkdir()
    monkeypatch.chdir(tmp_path / "Мои файлы")


@cache
def clean_text(name):
    if name not in EMITTED:
        return {"a.cix": PROGRAM, "cix.toml": SETTINGS, "hardware.json": HARDWARE}[name]
    return api.build("a.cix", EMITTED[name][0], text=PROGRAM, target=EMITTED[name][1])


def output(name):
    if name == "cix.toml":
        return api.run("a.cix", text="void main() { @out(SUM); }").stdout
    if name == "hardware.json":
        return api.run("a.cix", text="int f() { return HW_Net_Ping(); } void main() { @out(7); }", hardware=name).stdout
    return api.run(name, target=EMITTED[name][1] if name in EMITTED else "spu").stdout


@pytest.mark.parametrize("name", ["a.cix", "cix.toml", "hardware.json", *EMITTED])
def test_however_a_file_is_saved_it_means_the_same(name):
    text = clean_text(name)
    for way, saved in SAVED.items():
        Path(name).write_bytes(saved(text))
        assert float(output(name)) == 7, way


@pytest.mark.parametrize(
    ("name", "before"),
    [
        ("a.cix", "return"),
        ("cix.toml", "target"),
        ("hardware.json", '"DeviceName":'),
        ("a.iasm", r"(?m)^ +[a-z]+"),
        ("integer.asm", "PUSH"),
        ("double.asm", "push"),
        ("a.tree", ","),
        ("a.ir", ","),
        ("a.sexpr", r"\(\w+"),
    ],
)
@pytest.mark.parametrize(("pasted", "named"), [("\xa0", "no-break space"), ("“", "curly quote|quotation mark")])
def test_a_pasted_character_is_named(name, before, pasted, named):
    text = re.sub(before, lambda match: match.group() + pasted, clean_text(name), count=1)
    Path(name).write_bytes(text.encode("utf-8-sig"))
    with pytest.raises(api.CompileError, match=named):
        output(name)


@pytest.mark.parametrize(
    ("right", "wrong", "key"),
    [
        ('"Net"', '"Nét"', "DeviceName"),
        ('"Net"', '""', "DeviceName"),
        ('"int"', '"INT"', "TypeName"),
        ("0", "0.5", "PointerLevel"),
    ],
)
def test_a_wrong_value_in_the_hardware_definition_is_placed_at_its_key(right, wrong, key):
    text = HARDWARE.replace(right, wrong)
    Path("hardware.json").write_text(text, encoding="utf-8")
    [message] = api.check("a.cix", text="", hardware="hardware.json")
    assert text.split("\n")[message.line - 1][message.column :].startswith(key)
