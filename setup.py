"""Compiles the compiler with mypyc when a wheel is built and a C compiler works.

Everything else is in pyproject.toml. Set CIX_INTERPRETED=1 to build plain Python.
"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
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


def c_compiler_works() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
        command = Distribution({"ext_modules": [Extension("probe", [str(probe)])]}).get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except (BaseError, CCompilerError, OSError):
            return False
    return True


def native_modules() -> list[Extension]:
    if "bdist_wheel" not in sys.argv or os.environ.get("CIX_INTERPRETED") or not c_compiler_works():
        return []
    from mypyc.build import mypycify

    files = sorted(
        path.as_posix()
        for package in COMPILED_PACKAGES
        for path in Path("compiler/cix", package).rglob("*.py")
        if path.name not in ALWAYS_INTERPRETED
    )
    files += [f"server/cix_lsp/{name}.py" for name in COMPILED_SERVER_MODULES]
    # Level 1 runs within a tenth of level 3 and builds in little more than half the time.
    return mypycify(MYPY_FLAGS + files, opt_level="1", debug_level="0", group_name="cix_native", multi_file=True)


class BuildOnEveryCore(build_ext):
    """Nearly all the work is one extension of many C files, which setuptools would compile one by one."""

    def build_extensions(self) -> None:
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources: list[str], **options: Any) -> list[str]:
            # The first call sets the compiler up, which is not safe in threads.
            objects = compile_in_turn(sources[:1], **options)
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return objects + list(pool.map(lambda source: compile_in_turn([source], **options)[0], sources[1:]))

        self.compiler.compile = compile_at_once
        super().build_extensions()


setup(ext_modules=native_modules(), cmdclass={"build_ext": BuildOnEveryCore})
