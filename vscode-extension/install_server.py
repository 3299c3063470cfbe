"""Installs the package that the extension carries: install_server.py interpreted|compiled ENVIRONMENT."""

import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).parent / "dist" / "package"
ON_WINDOWS = sys.platform == "win32"


def unpack_wheels(environment: Path) -> None:
    """Takes a second, and needs neither the network nor pip, which some systems leave out of Python."""
    venv.create(environment, symlinks=not ON_WINDOWS)
    packages = sysconfig.get_path("purelib", "venv", {"base": str(environment)})
    for wheel in PACKAGE.glob("*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(packages)


def build_from_source(environment: Path) -> None:
    venv.create(environment, symlinks=not ON_WINDOWS, with_pip=True)
    source = next(PACKAGE.glob("*.tar.gz"))
    run_module(environment, "pip", "install", "--no-input", "--find-links", str(PACKAGE), str(source))


def run_module(environment: Path, *arguments: str) -> str:
    python = environment / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
    result = subprocess.run([python, "-I", "-m", *arguments], capture_output=True, text=True, errors="replace")
    if result.returncode != 0:
        sys.exit(result.stderr)
    return result.stdout


def install(kind: str, destination: Path) -> None:
    """The environment appears whole or not at all. It is run with `python -m`, so it can be moved."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=destination.parent) as folder:
        environment = Path(folder, "environment")
        (build_from_source if kind == "compiled" else unpack_wheels)(environment)
        if kind not in run_module(environment, "cix_lsp", "--version"):
            sys.exit("there is no C compiler that can build for this Python")
        shutil.rmtree(destination, ignore_errors=True)
        environment.rename(destination)


if __name__ == "__main__":
    try:
        install(sys.argv[1], Path(sys.argv[2]))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
