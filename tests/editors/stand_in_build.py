"""A build backend that stands in for minutes of mypyc: it gives the plain wheel, which then calls itself compiled.

`replace_source` packs this very file as the source archive that the extension carries.
"""

import io
import json
import tarfile
import time
import zipfile
from pathlib import Path

PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
FAILURE = "the stand-in's C compiler has crashed"


def replace_source(package, verdict):
    """Each build waits until the file `verdict` says "pass" or "fail"."""
    [source], [wheel] = package.glob("*.tar.gz"), package.glob("cix-*.whl")
    paths = json.dumps([str(wheel), str(verdict)])
    files = {"pyproject.toml": PROJECT, "backend.py": Path(__file__).read_text(), "paths.json": paths}
    with tarfile.open(source, "w:gz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(f"cix/{name}")
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))


def build_wheel(folder, config_settings=None, metadata_directory=None):
    wheel, verdict = map(Path, json.loads(Path("paths.json").read_text()))
    deadline = time.monotonic() + 600  # The build is detached, so nothing else would end it.
    while not verdict.read_text() and time.monotonic() < deadline:
        time.sleep(0.1)
    if verdict.read_text() != "pass":
        raise SystemExit(FAILURE)
    with zipfile.ZipFile(wheel) as plain, zipfile.ZipFile(Path(folder, wheel.name), "w") as built:
        for name in plain.namelist():
            built.writestr(name, plain.read(name) + (b"\nis_compiled = lambda: True\n" * (name == "cix/version.py")))
    return wheel.name
