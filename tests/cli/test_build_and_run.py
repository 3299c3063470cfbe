import io
import json
import os
import signal
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

from cix.cli.main import main
from cix.version import describe_version
from tests.support.trees import tree_file

COMMAND = [sys.executable, "-m", "cix"]
ANSWER = "int main() { @out(6 * 7); return 259; }\n"
ENDLESS = "void main() {\n    while (true) { @out(1); }\n}\n"


@pytest.fixture
def cix(tmp_path, monkeypatch, capsys):
    """Writes the files, each `name_ending`, and runs a command among them. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(command, stdin="", **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return main(command.split()), *capsys.readouterr()

    return call


def test_run_exits_with_the_low_byte_of_the_result(cix):
    assert cix("run a.cix", a_cix=ANSWER) == (3, "42\n", "")
    assert cix("run a.cix -O0 --target spu") == (3, "42\n", "")
    assert cix("run a.cix --target spu-double") == (3, "42.000000\n", "")


def test_a_run_checks_memory_unless_a_flag_or_the_project_says_not_to(cix):
    source = "int* p; int main() { p[40] = 5; return p[40]; }"
    assert cix("run a.cix", a_cix=source)[0] == 70
    assert cix("run a.cix --unchecked") == (5, "", "")
    assert cix("build a.cix") == cix("build a.cix --unchecked") != cix("build a.cix --checked")
    assert cix("run a.cix", cix_toml="checked = false") == (5, "", "")
    assert cix("run a.cix --checked")[0] == 70


def test_what_is_built_can_be_run(cix):
    assert cix("build a.cix -o a.iasm", a_cix=ANSWER) == (0, "", "")
    assert cix("build a.cix")[1] == Path("a.iasm").read_text(encoding="utf-8")
    cix("build a.cix --emit exe -o a.iexe")
    cix("build a.iasm --emit exe -o b.iexe")
    cix("build a.cix --target spu -o a.asm")
    assert Path("a.iexe").read_bytes() == Path("b.iexe").read_bytes()
    for input in ["a.iasm", "a.iexe", "a.asm --target spu"]:
        assert cix(f"run {input}") == (0, "42\n", "")


@pytest.mark.parametrize("project", ["ironarc", "spu", "spu-double"])
@pytest.mark.parametrize(("target", "printed"), [("spu", "42\n"), ("spu-double", "42.000000\n")])
def test_built_assembly_runs_with_no_flag_whatever_the_projects_target(cix, project, target, printed):
    for level in "01":
        cix(f"build a.cix --target {target} -O{level} -o a.asm", a_cix=ANSWER, cix_toml=f'target = "{project}"\n')
        assert cix("run a.asm") == (0, printed, "")
        assert cix("check a.asm")[0] == 0


def test_other_assembly_runs_on_the_spu_that_it_looks_like(cix):
    assert cix("run a.asm", a_asm="PUSH 7\nOUT\nHLT\n") == (0, "7\n", "")
    assert cix("run a.asm", a_asm="push 7\nout\nhlt\n") == (0, "7.000000\n", "")
    status, _, errors = cix("run a.asm", a_asm="section .text\nmov eax, 1\nret\n")
    assert (status, "for another processor" in errors) == (2, True)


@pytest.mark.parametrize("command", ["check a.cix", "build a.cix", "run a.cix", "profile a.cix", "test a.cix"])
def test_a_flag_sets_a_warnings_level_over_the_projects(cix, command):
    source, strict = "void main() { int idle; }\nvoid test_it() {}\n", '[warnings]\nunused-variable = "error"\n'
    assert cix(command, a_cix=source, cix_toml=strict)[0] == 1
    status, output, errors = cix(f"{command} -W unused-variable=off")
    assert (status, "unused-variable" in output + errors) == (0, False)
    assert cix(f"{command} -W unused-variable=error", cix_toml="")[0] == 1


@pytest.mark.parametrize(("flag", "reason"), [("idle=off", "not the code of a warning"), ("unused-variable", "level")])
def test_a_wrong_warning_flag_is_explained(capsys, flag, reason):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "-W", flag])
    assert reason in capsys.readouterr().err


def test_direct_mode_takes_a_table_of_strings(cix):
    assembly = """globals: 0
main:
mov QWORD eax ebp
mov QWORD eax esp
push QWORD str:0
hwcall str:1
end
strings:
0: "a # b"
1: "TerminalDevice::WriteLine"
"""
    assert cix("run a.iasm --direct --memory 4096", a_iasm=assembly) == (0, "a # b\n", "")
    assert cix("run a.iasm")[0] == 1


def test_settings_come_from_the_project_and_flags_win(cix):
    source = "int most = 2147483647; void unused() {} void main() { @out(VALUE); most++; }"
    project = 'target = "spu-double"\nchecked = true\noptimize = 0\n[defines]\nVALUE = 1\n'
    assert cix("run a.cix", a_cix=source, cix_toml=project)[:2] == (70, "1.000000\n")
    assert cix("run a.cix --target spu -D VALUE=2")[:2] == (70, "2\n")
    assert cix("build a.cix")[1] == cix("build a.cix -O0")[1] != cix("build a.cix -O1")[1]


def test_diagnostics_go_to_standard_error_once(cix):
    status, output, errors = cix("build a.cix -o out", a_cix="void main() { int unused; missing(); }")
    assert (status, output, os.path.exists("out")) == (1, "", False)
    assert (errors.count("[undefined-name]"), errors.count("[unused-variable]")) == (1, 1)
    status, _, errors = cix("run a.cix", a_cix="int f() { return 1; }")
    assert (status, "[missing-main]" in errors) == (1, True)


def test_a_run_time_error_shows_its_line_and_its_calls(cix):
    source = "int zero;\nint f() { return 1 / zero; }\nvoid main() { @out(5); @out(f()); }\n"
    assert cix("run a.cix", a_cix=source) == (
        70,
        "5\n",
        "a.cix:2:18: run-time error: division by zero\n"
        "    2 | int f() { return 1 / zero; }\n"
        "      |                  ^^^^^^^^\n"
        "  in `f` at a.cix:2:18\n"
        "  called from `main` at a.cix:3:29\n",
    )


def test_assembly_is_blamed_by_its_own_lines(cix):
    status, _, errors = cix("run a.asm --target spu", a_asm="PUSH 1\nPUSH 0\n  DIV\n")
    assert (status, errors.splitlines()[0]) == (70, "a.asm:3:3: run-time error: division by zero")
    status, _, errors = cix("run a.asm --target spu", a_asm="PUSH 1\nLEAP\n")
    assert (status, errors.startswith("a.asm:2:1: error:")) == (1, True)


def test_a_malformed_executable_is_refused_without_quoting_it(cix):
    status, _, errors = cix("run a.iexe", a_iexe="short")
    assert (status, errors.count("\n")) == (1, 1)


def test_the_report_has_the_status_the_steps_and_the_registers(cix):
    cix("run a.cix --report r.json", a_cix=ANSWER)
    report = json.loads(Path("r.json").read_text())
    assert (report["status"], report["regs"]["eax"], len(report["regs"])) == ("halted", "0x103", 14)
    assert cix("run a.cix --target spu --max-steps 5 --report r.json")[0] == 70
    assert json.loads(Path("r.json").read_text()) == {"status": "step_limit", "steps": 5}


def test_input_is_read_without_prompts_when_it_is_no_terminal(cix):
    source = "void main() { @out(@in() + @in()); }"
    assert cix("run a.cix", "1\r\n2", a_cix=source) == (0, "3\n", "")
    assert cix("run a.cix --target spu-double", "1\n2\n") == (0, "3.000000\n", "")


def test_storage_is_read_and_left_as_it_is(cix):
    source = """void main() {
        byte text[] = "....";
        uint stream = HW_Storage_OpenStream(1, 6);
        HW_Storage_Read(stream, text + 4, 4);
        @out(text);
        HW_Storage_Write(stream, text, 1);
    }"""
    status, output, errors = cix("run a.cix --storage disk.bin", a_cix=source, disk_bin="0123456789")
    assert (status, output) == (0, "1234\n") and "a.cix:6:9: warning: `Storage::Write` zeroes the buffer" in errors
    assert Path("disk.bin").read_text() == "0123456789"


def test_frames_are_written_as_png(cix):
    source = "void main() { @show(); @pixel(1, 2, 0xFF8001); @show(); }"
    assert cix("run a.cix --target spu-double --frames new/pictures", a_cix=source)[0] == 0
    assert sorted(os.listdir("new/pictures")) == ["frame-00001.png", "frame-00002.png"]
    picture = Path("new/pictures/frame-00002.png").read_bytes()
    assert (picture[:8], struct.unpack(">II", picture[16:24])) == (b"\x89PNG\r\n\x1a\n", (200, 200))
    rows = zlib.decompress(picture[picture.index(b"IDAT") + 4 :])
    assert rows[2 * 601 + 1 :][:9] == bytes.fromhex("000000 ff8001 000000")


def test_the_trace_goes_to_standard_error(cix):
    status, output, errors = cix("run a.cix --trace", a_cix="void main() {\nint n = 2;\n@out(n);\n}")
    assert (status, output, " ".join(errors.splitlines()[1].split())) == (0, "2\n", "a.cix:2: int n = 2; | n = 2")


@pytest.mark.parametrize(
    "output", ["build a.cix -o a.cix", "build a.cix -o ./b.cix", "build a.cix -o cix.toml", "run a.cix --report b.cix"]
)
def test_an_input_is_never_overwritten(cix, output):
    files = {"a_cix": '#include "b.cix"\n', "b_cix": ANSWER, "cix_toml": "checked = true\n"}
    status, _, errors = cix(output, **files)
    assert (status, "will not overwrite" in errors) == (2, True)
    assert {name: Path(name.replace("_", ".")).read_text() for name in files} == files


@pytest.mark.parametrize(
    "command",
    [
        "build a.cix --hardware kept.json -o kept.json",
        "build a.iasm --hardware kept.json --emit exe -o kept.json",
        "build project/a.cix -o kept.json",
        "run a.cix --storage kept.json --report kept.json",
        pytest.param("run a.cix --storage kept.json --report link", marks=pytest.mark.posix),
        "run a.cix --storage kept.json --report twin",
    ],
)
def test_nor_is_the_hardware_or_the_storage_by_any_name(cix, command):
    kept = '{"HardwareDevices": []}'
    Path("kept.json").write_text(kept)
    Path("link").symlink_to("kept.json")
    Path("twin").hardlink_to("kept.json")
    Path("project").mkdir()
    files = {"a_cix": ANSWER, "a_iasm": "", "project/a_cix": ANSWER, "project/cix_toml": 'hardware = "../kept.json"'}
    status, _, errors = cix(command, **files)
    assert (status, "will not overwrite" in errors, Path("kept.json").read_text()) == (2, True, kept)


def test_a_failed_build_leaves_the_old_output(cix):
    assert cix("build a.cix -o a.iasm", a_cix="int main() { return nope; }", a_iasm="old")[0] == 1
    assert Path("a.iasm").read_text() == "old"


def test_a_programs_output_is_utf_8_with_its_own_line_endings(tmp_path, monkeypatch):
    (tmp_path / "a.cix").write_text('void main() { @out("Жук"); }', encoding="utf-8")
    like_windows = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", like_windows)
    assert main(["run", str(tmp_path / "a.cix")]) == 0
    assert like_windows.buffer.getvalue() == "Жук\n".encode()


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("run missing.cix", "cannot read"),
        ("run a.txt", "cannot tell what kind of file"),
        ("run a.asm --target ironarc", "its target is `spu` or `spu-double`"),
        ("run a.iasm --target spu", "for the target `ironarc`"),
        ("run a.cix --direct", "needs an .iasm file"),
        ("run a.iasm --trace", "only Cix source"),
        ("run a.cix --frames pictures", "needs a screen"),
        ("run a.cix --target spu-double --frames a.iasm", "cannot create the folder"),
        ("run a.cix --target spu --storage a.iasm", "only IronArc has a storage device"),
        ("run a.cix --memory 0", "memory"),
        ("run a.cix --memory 99", "memory"),
        ("run a.cix --target spu --memory 99999999999999999999", "memory"),
        ("build a.cix --target spu --emit exe", "only IronArc has an executable format"),
        ("build a.iasm --emit ir", "cannot be made from assembly"),
        ("build a.cix -o missing/out", "cannot write"),
    ],
)
def test_a_wrong_call_is_explained(cix, command, reason):
    status, output, errors = cix(command, a_cix=ANSWER, a_iasm="globals: 0\nmain:\nnop\nnop\nnop\nend\n", a_asm="HLT")
    assert (status, output) == (2, "")
    assert reason in errors


def start_endless(tmp_path):
    (tmp_path / "a.cix").write_text(ENDLESS)
    process = subprocess.Popen([*COMMAND, "run", "a.cix"], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout.readline().strip() == b"1"
    return process


def test_an_endless_program_ends_quietly_after_its_reader(tmp_path):
    with start_endless(tmp_path) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(30)) == (b"", 141)


@pytest.mark.posix
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_disk_is_explained(tmp_path):
    (tmp_path / "a.cix").write_text(ANSWER)
    with open("/dev/full", "wb") as full:
        finished = subprocess.run([*COMMAND, "run", "a.cix"], cwd=tmp_path, stdout=full, stderr=subprocess.PIPE)
    assert (finished.returncode, finished.stderr) == (2, b"cix: cannot write the output: no space left on device\n")


@pytest.fixture
def interruptible():
    """A shell's background job ignores Ctrl-C, and would pass that on to the programs that it starts."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.posix
@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_a_run_and_says_where_it_was(tmp_path):
    with start_endless(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=30)[1].decode()
        assert (process.returncode, errors.splitlines()[0].split(": ", 1)[1]) == (130, "run-time error: interrupted")
        assert "in `main` at a.cix:2:" in errors


@pytest.mark.parametrize(
    ("kind", "name"), [("tree", "a.tree"), ("tree", "a.tre"), ("tree", "a.treopt"), ("block-ir", "a.ir")]
)
def test_a_program_goes_through_a_foreign_format_without_naming_its_target(cix, kind, name):
    assert cix(f"build a.cix --emit {kind} -o {name}", a_cix=ANSWER) == (0, "", "")
    assert cix(f"run {name}") == (0, "42.000000\n", "")
    assert cix(f"build a.cix --emit {kind} --target spu")[0] == 2


def test_a_code_file_is_for_the_double_spu_whatever_the_project(cix):
    assert cix("build a.cix --target spu-double -o a.code", a_cix=ANSWER, cix_toml='target = "spu"')[0] == 0
    assert cix("run a.code") == (0, "42.000000\n", "")
    assert cix("check a.code") == (0, "", "")
    assert cix("run a.code --target spu")[0] == 2


@pytest.mark.parametrize(("kind", "name"), [("sexpr", "a.sexpr"), ("tree", "a.tre"), ("block-ir", "a.ir")])
def test_a_foreign_file_is_built_at_the_level_of_its_project(cix, kind, name):
    cix(f"build a.cix --emit {kind} -o {name}", a_cix="void unused() {} " + ANSWER, cix_toml="optimize = 0\n")
    assert cix(f"build {name}") == cix(f"build {name} -O0") != cix(f"build {name} -O1")


def test_a_mistake_in_a_tree_file_shows_its_line_in_the_files_encoding(cix):
    line = '({"файл", 1, 0, 0}, 1, x, (nil) (nil))'
    Path("a.tre").write_text(line + "\nmain\n", encoding="cp1251")
    status, _, errors = cix("run a.tre")
    assert (status, errors.splitlines()[1]) == (1, f"    1 | {line}")


def test_a_tree_file_may_follow_the_documented_numbering(cix):
    status, output, errors = cix("run a.tre", a_tre=tree_file("[(5 (15 main -) [(71 - (24 - #9))])]"))
    assert (status, output) == (1, "")
    assert errors.startswith("a.tre:1:") and "try `--numbering documented`" in errors
    assert cix("run a.tre --numbering documented") == (0, "3.000000\n", "")


@pytest.mark.parametrize(
    "command", ["run a.cix", "run a.iasm", "run a.asm", "build a.sexpr", "build a.tre", "check a.iasm", "check a.asm"]
)
def test_a_mistake_in_the_settings_is_reported_whatever_the_input(cix, command):
    Path(command.split()[1]).touch()
    status, output, errors = cix(command, cix_toml='target = "sup"\n')
    assert (status, (output + errors).count("cix.toml:1:1: error: `target` must be one of")) == (1, 1)


@pytest.mark.parametrize("command", ["--version", "--version explain", "--version check a.cix"])
def test_the_version_is_shown_whatever_follows(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main(command.split())
    assert capsys.readouterr().out == describe_version() + "\n"
