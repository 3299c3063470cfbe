"""What the commands that read Cix source have in common: their options, and how they show diagnostics."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import TextIO

from cix.cli.streams import takes_escapes
from cix.semantics.platform import PLATFORMS
from cix.source.diagnostics import Diagnostic
from cix.source.files import read_bytes
from cix.source.locations import Location
from cix.source.rendering import render_text
from cix.workspace.settings import Settings, read_settings


def add_source_options(parser: ArgumentParser) -> None:
    parser.add_argument("--target", choices=list(PLATFORMS), help="the machine (default: ironarc)")
    parser.add_argument(
        "-D",
        dest="defines",
        action="append",
        default=[],
        type=parse_define,
        metavar="NAME[=VALUE]",
        help="define a macro",
    )
    parser.add_argument(
        "-I", dest="include_folders", action="append", default=[], metavar="DIR", help="look for includes here too"
    )
    parser.add_argument("--hardware", metavar="JSON", help="the hardware definition, in place of the built-in one")
    parser.add_argument(
        "-W",
        dest="warnings",
        action="append",
        default=[],
        type=parse_warning,
        metavar="CODE=LEVEL",
        help="make a warning off, a warning or an error",
    )


def add_build_options(parser: ArgumentParser, usual_level: str) -> None:
    parser.add_argument("-O", dest="level", choices=["0", "1"], help=f"whether to optimise (default: {usual_level})")
    checks = parser.add_mutually_exclusive_group()
    checks.add_argument(
        "--checked", action="store_true", default=None, help="compile in checks of indices, nulls and overflows"
    )
    checks.add_argument(
        "--unchecked", action="store_false", dest="checked", default=None, help="no checks: run what `cix build` emits"
    )


def build_settings(arguments: Namespace) -> Settings:
    """Makes the settings that the source options and the build options ask for."""
    settings = settings_from(arguments)
    settings.optimize = None if arguments.level is None else arguments.level == "1"
    settings.checked = arguments.checked
    return settings


def settings_from(arguments: Namespace) -> Settings:
    """Makes the settings that the command line asks for.

    Raises `FileError` for a hardware definition that cannot be read.
    """
    hardware = None if arguments.hardware is None else os.path.abspath(arguments.hardware)
    if hardware is not None:
        read_bytes(hardware)
    folders = [os.path.abspath(folder) for folder in arguments.include_folders]
    return Settings(arguments.target, dict(arguments.defines), folders, hardware, warnings=dict(arguments.warnings))


def show_diagnostics(diagnostics: list[Diagnostic], line_text: Callable[[Location], str], stream: TextIO) -> None:
    color = uses_color(stream)
    for diagnostic in diagnostics:
        stream.write(render_text(diagnostic, line_text, color))


def uses_color(stream: TextIO) -> bool:
    return not os.environ.get("NO_COLOR") and takes_escapes(stream)


def parse_define(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.isascii() and name.isidentifier()):
        raise ArgumentTypeError(f"{name!r} is not a valid name for a macro")
    return name, value if equals else "1"


def parse_warning(text: str) -> tuple[str, str]:
    code, _, level = text.partition("=")
    mistakes = read_settings({"warnings": {code: level}}, "")[1]
    if mistakes:
        raise ArgumentTypeError(mistakes[0][1])
    return code, level


def parse_count(text: str) -> int:
    try:
        count = int(text, 16 if text.lower().startswith("0x") else 10)
    except ValueError:
        count = -1
    if count < 0:
        raise ArgumentTypeError(f"expected a whole number from 0 up, found {text!r}")
    return count
