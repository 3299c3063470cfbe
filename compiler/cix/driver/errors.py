"""The two ways in which the driver refuses: the program is at fault, or the caller is."""

from __future__ import annotations

from cix.source.diagnostics import Diagnostic


class BuildError(Exception):
    """The program or its settings have errors, or the target cannot express it."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__("\n".join([repr(diagnostic) for diagnostic in diagnostics]))
        self.diagnostics = diagnostics


class UsageError(Exception):
    """What was asked for makes no sense for this input or this target."""
