"""An assembly file as `cix check` and the editor see it."""

from __future__ import annotations

from functools import lru_cache
from typing import Final

from cix.driver.dialects import which_spu
from cix.semantics.platform import IRONARC, PLATFORMS
from cix.source.diagnostics import WARNING, Diagnostic, from_input_error
from cix.source.languages import DOUBLE_SPU_ENDING, IRONARC_ASSEMBLY, ending_of
from cix.source.locations import Location
from cix.targets import catalog
from cix.targets.inspection import Inspection, Word
from cix.workspace.workspace import Workspace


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
    return catalog.inspect(IRONARC if language == IRONARC_ASSEMBLY else which_spu(text, PLATFORMS[target]), text)
