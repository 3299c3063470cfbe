"""Builds wheels as pip does, from the source archive. Only two small modules are compiled, to take seconds."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.support.terminals import Terminal

ROOT = Path(__file__).resolve().parents[2]
FEW_MODULES = """
COMPILED_PACKAGES, COMPILED_SERVER_MODULES = [], ["file_uris", "../../compiler/cix/source/limits"]
"""
# Passes the probe, and builds one small extension, before it fails.
FAILING_COMPILER = '#!/bin/sh\ncase "$*" in *batch_*) echo "out of memory" >&2; exit 1;; esac\nexec cc "$@"\n'
# Notes how many of its kind are running.
COUNTING_COMPILER = '#!/bin/sh\nmkdir "$0.$$"; ls -d "$0".[0-9]* | wc -l >> "$0.log"; cc "$@" && rmdir "$0.$$"\n'


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """A Python with only pip and the build's requirements."""
    folder = tmp_path_factory.mktemp("builder")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    requirements = json.loads(re.search(r"requires = (.*)", (ROOT / "pyproject.toml").read_text())[1])
    subprocess.run([folder / "bin/pip", "install", "--quiet", "--no-compile", *requirements], check=True)
    return folder / "bin/python"


@pytest.fixture(scope="module")
def unpacked(python, tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    script = "import sys, setuptools.build_meta as backend; backend.build_sdist(sys.argv[1])"
    subprocess.run([python, "-c", script, folder], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        archive.extractall(folder, filter="data")
    return next(folder.glob("cix-*/"))


@pytest.fixture
def pip_wheel(python, unpacked, tmp_path, monkeypatch):
    """The command that builds a wheel in the current folder."""
    setup = shutil.copytree(unpacked, tmp_path / "source") / "setup.py"
    setup.write_text(setup.read_text().replace("\nBATCH_BYTES =", FEW_MODULES + "BATCH_BYTES ="))
    monkeypatch.chdir(tmp_path)
    for name in ("CIX_COMPILED", "CIX_INTERPRETED"):
        monkeypatch.delenv(name, raising=False)
    return [python, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "./source"]


def script(text):
    Path("compiler").write_text(text)
    Path("compiler").chmod(0o755)
    return os.path.abspath("compiler")


def version_of(wheel):
    zipfile.ZipFile(wheel).extractall("installed")
    path = os.pathsep.join([os.path.abspath("installed"), *[each for each in sys.path if "site-packages" in each]])
    command = [sys.executable, "-S", "-m", "cix", "--version"]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True, check=True)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no checkout")
def test_the_source_archive_holds_the_whole_repository(unpacked):
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    assert set(tracked) - files_in(unpacked) == {".gitignore"}


def test_the_source_archives_tests_are_collected_and_run(unpacked):
    # The last of `-o` keeps to the archive's own source, though the checkout's is installed.
    pytest_there = [sys.executable, "-m", "pytest", "-q", "-o", "pythonpath=. compiler server"]
    quick = ["-k", "test_manual or test_version or test_released_files or test_editor_plugins"]
    environment = os.environ | {"CIX_NO_SKIPS": ""}
    done = subprocess.run([*pytest_there, *quick], cwd=unpacked, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_compiler_that_fails_after_the_probe_gives_a_whole_plain_wheel_and_a_notice(pip_wheel, unpacked):
    with Terminal(*pip_wheel, columns=120, lines=50, CC=script(FAILING_COMPILER)) as terminal:
        assert terminal.finish() == 0
        assert "plain Python, several times more slowly, since the C compiler failed" in terminal.text
    assert list(Path("source/build").rglob("*.so"))
    [wheel] = Path().glob("cix-*-py3-none-any.whl")
    version = version_of(wheel)
    assert "(interpreted)" in version.stdout and "the C compiler failed" in version.stderr
    assert "Root-Is-Purelib: true" in next(Path("installed").glob("*.dist-info/WHEEL")).read_text()
    sources = files_in(unpacked / "compiler") | files_in(unpacked / "server")
    wanted = {name for name in sources if ".egg-info" not in name and "__pycache__" not in name}
    installed = {name for name in files_in(Path("installed")) if ".dist-info" not in name and "__pycache__" not in name}
    assert installed == wanted | {"cix/build_notice.txt"}


def test_a_release_fails_and_does_not_fall_back(pip_wheel):
    environment = os.environ | {"CC": script(FAILING_COMPILER), "CIX_COMPILED": "1"}
    done = subprocess.run(pip_wheel, env=environment, capture_output=True, text=True)
    assert done.returncode != 0 and "out of memory" in done.stderr and not list(Path().glob("*.whl"))


def test_a_build_runs_no_more_compilers_than_it_may_use_processors(pip_wheel):
    one_processor = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    subprocess.run([*one_processor, *pip_wheel], env=os.environ | {"CC": script(COUNTING_COMPILER)}, check=True)
    assert set(Path("compiler.log").read_text().split()) == {"1"}
    [wheel] = Path().glob("cix-*-cp3*-linux_*.whl")
    version = version_of(wheel)
    assert ("(compiled)" in version.stdout, version.stderr) == (True, "")
