"""Small programs that ask for a great deal, in a process whose memory and processor time are capped."""

import subprocess
import sys
from pathlib import Path

import pytest

from cix.cli.process import guarded
from tests.support.programs import TARGETS, sampled

if sys.platform != "win32":
    import resource

pytestmark = pytest.mark.posix

CIX = str(Path(sys.executable).with_name("cix"))
MEGABYTES = 400
# Many times what any of them takes: it is there to end a hang, and is no target.
SECONDS = 60

DOUBLING_STRUCTS = "struct S0 { int a; }" + "".join(f"struct S{n + 1} {{ S{n} a; S{n} b; }}" for n in range(26))
DOUBLING_CALLS = "int f0(int a) { return a * a; }" + "".join(
    f"int f{n + 1}(int a) {{ return f{n}(a) + f{n}(a + 1); }}" for n in range(60)
)
GREEDY = {
    "a large global": "global int a[200000000] = {1}; void main() { @out(a[@in()]); }",
    "a large local": "void main() { int a[200000000] = {1}; @out(a[@in()]); }",
    "large structs": DOUBLING_STRUCTS + "S26 g; S26 f(S26 s) { return s; } void main() { S26 s = g; g = f(s); }",
    "calls that double": DOUBLING_CALLS + "void main() { @out(f60(1)); }",
    "endless recursion": "int f(int a) { return f(a + 1) + 1; } void main() { @out(f(0)); }",
}
BEYOND_A_LIMIT = {
    "256 levels": "int a = " + "(" * 100_000,
    "100,000": "int a = 1" + "+1" * 100_001 + ";",
    "1,000,000 tokens": "#define M0\n" + "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(60)) + "int a M60;",
    "limit of 1,073,741,824": "long a[1000000000];",
}


def capped(folder, source, *words, megabytes=MEGABYTES):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))

    (folder / "main.cix").write_text(source, encoding="utf-8")
    done = subprocess.run(
        [CIX, *words, "main.cix"], cwd=folder, input="1\n", capture_output=True, text=True, preexec_fn=cap
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(("kind", "target"), sampled([(kind, target) for kind in GREEDY for target in TARGETS], 2))
def test_a_greedy_program_is_refused_or_stopped(kind, target, tmp_path):
    status, output = capped(tmp_path, GREEDY[kind], "run", "--max-steps", "20000", "--target", target)
    assert status in (1, 70) and "error: " in output and "Traceback" not in output, output


@pytest.mark.parametrize("limit", sampled(list(BEYOND_A_LIMIT), 3))
def test_a_limit_is_named(limit, tmp_path):
    status, output = capped(tmp_path, BEYOND_A_LIMIT[limit], "build")
    assert status == 1 and limit in output and "[limit-exceeded]" in output, output


def test_running_out_of_memory_is_no_traceback(tmp_path):
    # One large block is refused. Where the last small one is, Python itself sometimes aborts.
    comment = "// \N{GRINNING FACE}" + "x" * 30_000_000
    status, output = capped(tmp_path, comment, "check", megabytes=100)
    assert (status, output) == (2, "cix: there is not enough memory for this program\n")


def test_the_program_is_freed_before_the_lack_of_memory_is_reported(capsys):
    """Python raises `MemoryError` again while it unwinds, so the earlier errors hold frames too."""

    class Program:
        def __del__(self):
            print("freed", file=sys.stderr)

    def build(program):
        raise MemoryError

    def command():
        try:
            build(Program())
        finally:
            raise MemoryError

    assert guarded("cix", command) == 2
    assert capsys.readouterr().err == "freed\ncix: there is not enough memory for this program\n"
