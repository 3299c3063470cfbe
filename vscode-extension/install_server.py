"""Installs the package that the extension carries: install_server.py interpreted|compiled FOLDER."""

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
# A build has no console, so on Windows each program that it starts would open one.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def unpack_wheels(environment: Path) -> None:
    """Takes a second, and needs neither the network nor pip, which some systems leave out of Python."""
    venv.create(environment, symlinks=not ON_WINDOWS)
    packages = sysconfig.get_path("purelib", "venv", {"base": str(environment)})
    for wheel in PACKAGE.glob("*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(packages)


def build_from_source(environment: Path) -> None:
    venv.create(environment, symlinks=not ON_WINDOWS)
    run_module(environment, "ensurepip")
    source = next(PACKAGE.glob("*.tar.gz"))
    run_module(environment, "pip", "install", "--no-input", "--find-links", str(PACKAGE), str(source))


def run_module(environment: Path, *arguments: str) -> str:
    """Raises `OSError` or `CalledProcessError`."""
    command = [environment / ("Scripts/python.exe" if ON_WINDOWS else "bin/python"), "-I", "-m", *arguments]
    return subprocess.check_output(command, stderr=subprocess.STDOUT, errors="replace", creationflags=NO_WINDOW)


def version_in(environment: Path) -> str:
    """What the environment's server says of itself. Empty if it does not run."""
    try:
        return run_module(environment, "cix_lsp", "--version")
    except (OSError, subprocess.CalledProcessError):
        return ""


def install(kind: str, folder: Path) -> None:
    """The environment appears whole or not at all. It is run with `python -m`, so it can be moved.

    One that works is never touched: another window may be running it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for each in (folder / "interpreted", folder / "compiled"):
        if each.exists() and not version_in(each):
            shutil.rmtree(each)
    if (folder / kind).exists():
        return
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        environment = Path(scratch, "environment")
        (build_from_source if kind == "compiled" else unpack_wheels)(environment)
        if kind not in run_module(environment, "cix_lsp", "--version"):
            sys.exit("there is no C compiler that can build it for this Python")
        try:
            environment.rename(folder / kind)
        except OSError:
            if not (folder / kind).exists():  # Or else another window was quicker.
                raise


if __name__ == "__main__":
    try:
        install(sys.argv[1], Path(sys.argv[2]))
    except subprocess.CalledProcessError as error:
        sys.exit(error.output or str(error))
    except OSError as error:
        sys.exit(str(error))
