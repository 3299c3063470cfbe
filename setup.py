"""Compiles the compiler with mypyc when a wheel is built, and falls back to plain Python if that fails.

CIX_INTERPRETED=1 asks for plain Python, and CIX_COMPILED=1 forbids it. Everything else is in pyproject.toml.
"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import BaseError, CCompilerError

COMPILED_PACKAGES = [
    "source",
    "syntax",
    "semantics",
    "ir",
    "targets",
    "formats",
    "workspace",
    "driver",
    "execution",
    "ide",
]
# Compiled loops hold the interpreter lock and ignore Ctrl-C until they call interpreted code.
ALWAYS_INTERPRETED = {"__init__.py", "interrupts.py", "fibers.py", "freeing.py"}
# What an edit or a quick request passes through. Interpreted, these would take longer than the compiler does.
COMPILED_SERVER_MODULES = [
    *["transport", "inbox", "outbox", "executor", "server", "loop", "watching", "work_queue", "pacing"],
    *["diagnostics", "progress", "encoded", "chunk_replies"],
    *["changes", "positions", "uris", "file_uris", "markup", "token_stream"],
    *["features/documents", "features/navigation", "features/hover", "features/completion"],
    "features/inlay_hints",
]
# pygls and lsprotocol count as untyped, so that compiled code never refuses a value that a newer client sends.
# `make lint` checks the same code against their types.
MYPY_FLAGS = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent", "--no-warn-return-any"]
# Each module's C starts with the same 2 MB of headers. Compiling this much at a time saves a third of the work.
BATCH_BYTES = 2_000_000
BUILD_ERRORS = (BaseError, CCompilerError, OSError)


class CannotCompile(Exception):
    """The text completes "Cix runs as plain Python, since ..."."""


def probe_c_compiler() -> None:
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
        command = Distribution({"ext_modules": [Extension("probe", [str(probe)])]}).get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except BUILD_ERRORS as error:
            raise CannotCompile("no C compiler could build for this Python") from error


def native_modules() -> list[Extension]:
    """Generates the C. The first extension holds all the code, and each other one imports a module from it."""
    files = sorted(
        path.as_posix()
        for package in COMPILED_PACKAGES
        for path in Path("compiler/cix", package).rglob("*.py")
        if path.name not in ALWAYS_INTERPRETED
    )
    files += [f"server/cix_lsp/{name}.py" for name in COMPILED_SERVER_MODULES]
    try:
        from mypyc.build import mypycify

        # Level 1 runs within a tenth of level 3 and builds in little more than half the time.
        modules = mypycify(MYPY_FLAGS + files, opt_level="1", debug_level="0", group_name="cix_native", multi_file=True)
    except (Exception, SystemExit) as error:
        raise CannotCompile("mypyc failed to translate it to C") from error
    modules[0].sources = batched(modules[0].sources)
    return modules


def batched(sources: list[str]) -> list[str]:
    """Joins the modules' C files into a few large ones: a unity build. mypyc's own files stay as they are."""
    modules = [Path(source) for source in sources if Path(source).name.startswith("__native_")]
    batches: dict[Path, str] = {}
    size = 0
    for module in modules:
        batch = module.with_name(f"batch_{size // BATCH_BYTES}.c")
        batches[batch] = batches.get(batch, "") + f'#include "{module.name}"\n'
        size += module.stat().st_size
    for batch, text in batches.items():
        batch.write_text(text)
    return [*map(str, batches), *[source for source in sources if Path(source) not in modules]]


class BuildOnEveryCore(build_ext):
    """setuptools would compile one file at a time."""

    def run(self) -> None:
        try:
            super().run()
        except BUILD_ERRORS as error:
            raise CannotCompile("the C compiler failed on it") from error

    def build_extensions(self) -> None:
        from joblib import cpu_count  # Unlike the one in `os`, it minds the affinity and a container's quota.

        library, *importers = self.extensions
        compile_in_turn = self.compiler.compile
        with ThreadPoolExecutor(cpu_count()) as pool:

            def compile_at_once(sources: list[str], **options: Any) -> list[str]:
                return list(pool.map(lambda source: compile_in_turn([source], **options)[0], sources))

            # The first call sets the compiler up, which is not safe in threads.
            self.build_extension(importers.pop())
            self.compiler.compile = compile_at_once
            self.build_extension(library)
            self.compiler.compile = compile_in_turn
            list(pool.map(self.build_extension, importers))


def build_plain(notice: str = "") -> None:
    """Builds plain Python, in another folder than a failed build's. `cix --version` repeats the notice."""

    class BuildWithNotice(build_py):
        def run(self) -> None:
            super().run()
            kept = Path(self.build_lib, "cix", "build_notice.txt")
            kept.unlink(missing_ok=True)
            if notice:
                kept.write_text(notice, "utf-8")

    setup(cmdclass={"build_py": BuildWithNotice})


def announce(notice: str) -> None:
    """Tells the user, on the terminal itself too: pip shows a build's output only if the build fails."""
    print(notice, file=sys.stderr)
    if not sys.stderr.isatty():
        with suppress(OSError), open("CONOUT$" if os.name == "nt" else "/dev/tty", "w") as terminal:
            print(f"\n{notice}", file=terminal)


def build_wheel() -> None:
    try:
        probe_c_compiler()
        setup(ext_modules=native_modules(), cmdclass={"build_ext": BuildOnEveryCore})
    except CannotCompile as reason:
        if os.environ.get("CIX_COMPILED"):
            raise
        print(reason.__cause__, file=sys.stderr)
        notice = (
            f"note: Cix runs as plain Python, several times more slowly, since {reason}.\n"
            "      To see why, install it again with CIX_COMPILED=1 in the environment.\n"
        )
        build_plain(notice)
        announce(notice)


if "bdist_wheel" in sys.argv and (os.environ.get("CIX_COMPILED") or not os.environ.get("CIX_INTERPRETED")):
    build_wheel()
else:
    build_plain()
