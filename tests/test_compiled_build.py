import subprocess
import sys


def test_deep_trees_are_freed_without_harm(tmp_path):
    """Development mode checks the bytes around each block that is freed."""
    source = tmp_path / "deep.cix"
    source.write_text(f"int n; int main() {{ int m = n; return {'-~' * 60}m + {' + '.join(['m', 'n'] * 200)}; }}")
    command = [sys.executable, "-X", "dev", "-m", "cix", "run", source]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (60, "")
