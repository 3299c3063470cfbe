"""An assembly file as `cix check` and the editor see it."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Final

from cix.semantics.platform import IRONARC, PLATFORMS, Platform
from cix.source.diagnostics import WARNING, Diagnostic, from_input_error
from cix.source.languages import DOUBLE_SPU_ENDING, IRONARC_ASSEMBLY, ending_of
from cix.source.locations import Location
from cix.targets import catalog
from cix.targets.inspection import Inspection, Word
from cix.workspace.workspace import Workspace

_COMMENT: Final = re.compile(r";[^\r\n]*")
_ONLY_ON_THE_INTEGER_SPU: Final = re.compile(r"(?:^|[\r\n])[ \t]*:|\b(?:PUSH[RM]|POP[RM])\b")
_LIKELY_ON_THE_DOUBLE_SPU: Final = re.compile(r"[a-z]|\S:")


class AssemblyFile:
    def __init__(self, workspace: Workspace, path: str, language: str) -> None:
        """Reads and inspects the file. Raises `FileError`."""
        settings = workspace.settings_for(path)
        target = "spu-double" if ending_of(path) == DOUBLE_SPU_ENDING else str(settings.target)
        self.path: Final = path
        self.inspection: Final = _inspect(workspace.files.plain_text(path), language, target)
        self._levels: Final = settings.warnings

    def diagnostics(self) -> list[Diagnostic]:
        error = self.inspection.error
        found = [] if error is None else [from_input_error(self.path, error)]
        for trap in self.inspection.traps:
            level = self._levels.get(trap.code.value, WARNING)
            if level != "off":
                found.append(Diagnostic(trap.code, self.locate(trap.word), trap.message, level))
        return sorted(found, key=lambda diagnostic: diagnostic.location.key())

    def locate(self, word: Word) -> Location:
        return word.locate(self.path)


@lru_cache(maxsize=16)
def _inspect(text: str, language: str, target: str) -> Inspection:
    """Inspects a text once, although an edit to any file brings every open one up to date."""
    return catalog.inspect(IRONARC if language == IRONARC_ASSEMBLY else _which_spu(text, target), text)


def _which_spu(text: str, target: str) -> Platform:
    """The target, if that is an SPU; or else the SPU whose assembly the text looks like."""
    if PLATFORMS[target] is not IRONARC:
        return PLATFORMS[target]
    code = _COMMENT.sub("", text)
    is_double = not _ONLY_ON_THE_INTEGER_SPU.search(code) and (
        _LIKELY_ON_THE_DOUBLE_SPU.search(code) or not code.strip()
    )
    return PLATFORMS["spu-double" if is_double else "spu"]
