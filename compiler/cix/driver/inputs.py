"""The kinds of file that can be built or run, told apart by their endings."""

from __future__ import annotations

import os
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Final

from cix.driver.building import Builder
from cix.driver.dialects import is_foreign, which_spu
from cix.driver.errors import BuildError, UsageError
from cix.driver.programs import FileProgram, UnitProgram
from cix.semantics.platform import PLATFORMS, Platform
from cix.source import languages
from cix.workspace.settings import Settings
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

# Each reader is named, not imported, so that it is loaded only when it is needed. It is called as `read_source` is.
_READERS: Final = {
    languages.CIX: "cix.driver.inputs:read_source",
    languages.SPU_ASSEMBLY: "cix.driver.inputs:read_spu_assembly",
    languages.IRONARC_ASSEMBLY: "cix.driver.ironarc_files:read_assembly",
    languages.IRONARC_EXECUTABLE: "cix.driver.ironarc_files:read_executable",
    languages.SEXPR: "cix.driver.sexpr_files:read_sexpr_file",
    languages.TREE: "cix.driver.tree_files:read_tree_file",
    languages.BLOCK_IR: "cix.driver.tree_files:read_block_file",
}
_MAX_BUILDERS: Final = 16


class _Opened:
    def __init__(self, path: str, platform: Platform) -> None:
        self.path: Final = path
        self.platform: Final = platform
        # What the settings give its machine: the memory's size, and the path of the storage's content.
        self.memory: int | None = None
        self.storage: str | None = None


class CompiledInput(_Opened):
    """A file that goes through the builder."""

    def __init__(self, builder: Builder) -> None:
        super().__init__(builder.program.path, builder.program.platform)
        self.builder: Final = builder
        # What builds it for a run, with any memory checks.
        self.run_builder = builder


class SourceInput(CompiledInput):
    """Cix source."""

    def __init__(self, unit: Unit, builder: Builder, run_builder: Builder) -> None:
        super().__init__(builder)
        self.run_builder = run_builder
        self.unit: Final = unit


class ForeignInput(CompiledInput):
    """Another compiler's file, read into IR. `has_exit_code` if the result of its `main` is the exit status."""

    def __init__(self, builder: Builder, has_exit_code: bool) -> None:
        super().__init__(builder)
        self.has_exit_code: Final = has_exit_code


class AssemblyInput(_Opened):
    """Assembly text. `is_direct` if IronArc's assembler is to read it in direct mode."""

    def __init__(self, path: str, platform: Platform, text: str, is_direct: bool = False) -> None:
        super().__init__(path, platform)
        self.text: Final = text
        self.is_direct: Final = is_direct


class BinaryInput(_Opened):
    """An executable file."""

    def __init__(self, path: str, platform: Platform, content: bytes) -> None:
        super().__init__(path, platform)
        self.content: Final = content


Input = SourceInput | ForeignInput | AssemblyInput | BinaryInput


class Inputs:
    """Opens inputs. Keep one as long as the workspace, since it keeps the builders of the latest units."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace: Final = workspace
        # Whether tree and block IR files are numbered as upstream describes them, rather than as its tools do.
        self.documented_numbering = False
        # Whether IronArc's assembly is read in direct mode.
        self.direct_mode = False
        self._builders: Final[dict[tuple[Unit, bool, bool, bool], Builder]] = {}

    def open(self, path: str, settings: Settings, language: str | None = None) -> Input:
        """Reads a file. Raises `UsageError`, `FileError`, `BuildError` for its settings, or `InputError`.

        Without a `language`, the ending decides. A buffer that is open as Cix needs no ending.
        """
        is_buffer = self.workspace.files.is_open_source(path)
        language = language or languages.language_of(path, languages.CIX if is_buffer else languages.OTHER)
        if language not in _READERS:
            endings = ", ".join(languages.PROGRAM_ENDINGS)
            raise UsageError(f"cannot tell what kind of file {os.path.basename(path)} is: expected one of {endings}")
        if language != languages.CIX:
            _refuse_bad_settings(self.workspace, path, settings)
        read: Callable[[Inputs, str, Settings], Input] = resolve_name(_READERS[language])
        return self._with_devices(read(self, path, settings), settings)

    def open_root(self, root: str, settings: Settings) -> SourceInput:
        """Opens the program that starts at a source file, whoever includes that."""
        input = _source_input(self, self.workspace.unit_of_root(root, settings), settings)
        self._with_devices(input, settings)
        return input

    def _with_devices(self, input: Input, settings: Settings) -> Input:
        chosen = Settings(input.platform.name).over(self.chosen(input.path, settings))
        input.memory, input.storage = chosen.memory, chosen.storage
        return input

    def builder_for(self, unit: Unit, settings: Settings | None = None, is_for_run: bool = False) -> Builder:
        """The unit's builder at the level, and with the checks, that the settings choose."""
        chosen = self.chosen(unit.root, settings or Settings())
        optimizes, checked = chosen.optimize is True, chosen.checked is True
        checks_memory = is_for_run and chosen.checked is not False
        key = (unit, optimizes, checked, checks_memory)
        builder = self._builders.pop(key, None) or Builder(UnitProgram(unit, checked, "", checks_memory), optimizes)
        self._builders[key] = builder
        if len(self._builders) > _MAX_BUILDERS:
            del self._builders[next(iter(self._builders))]
        return builder

    def file_builder(self, program: FileProgram, settings: Settings) -> Builder:
        """A file of another format is read afresh each time, so its builder is not kept."""
        return Builder(program, self.chosen(program.path, settings).optimize is True)

    def chosen(self, path: str, settings: Settings) -> Settings:
        """The settings, with what they leave open taken from the file's project."""
        return settings.over(self.workspace.settings_for(path))


def read_source(inputs: Inputs, path: str, settings: Settings) -> Input:
    return _source_input(inputs, inputs.workspace.unit(path, settings), settings)


def _source_input(inputs: Inputs, unit: Unit, settings: Settings) -> SourceInput:
    return SourceInput(unit, inputs.builder_for(unit, settings), inputs.builder_for(unit, settings, is_for_run=True))


def read_spu_assembly(inputs: Inputs, path: str, settings: Settings) -> Input:
    text = inputs.workspace.files.plain_text(path)
    if languages.ending_of(path) == languages.DOUBLE_SPU_ENDING:
        platform = fixed_platform(path, settings, PLATFORMS["spu-double"])
    elif settings.target is not None:
        platform = PLATFORMS[settings.target]
    else:
        usual = PLATFORMS[str(inputs.chosen(path, settings).target)]
        if usual.is_register_machine and is_foreign(text):
            raise UsageError(f"{os.path.basename(path)} is not SPU assembly: it seems to be for another processor")
        platform = which_spu(text, usual)
    if platform.is_register_machine:
        raise UsageError("an .asm file is SPU assembly: its target is `spu` or `spu-double`")
    return AssemblyInput(path, platform, text)


def fixed_platform(path: str, settings: Settings, platform: Platform) -> Platform:
    """Gives the one target that can run this kind of file. Raises `UsageError` if the settings name another."""
    if settings.target is not None and settings.target != platform.name:
        ending = os.path.splitext(path)[1]
        raise UsageError(f"{ending} files are for the target `{platform.name}`, not `{settings.target}`")
    return platform


def _refuse_bad_settings(workspace: Workspace, path: str, settings: Settings) -> None:
    """Raises for mistakes in the settings of a file that has no unit to report them."""
    if settings.checked:
        raise UsageError("only Cix source can be checked as it runs: other files have lost their bounds and signs")
    mistakes = workspace.settings_mistakes(path)
    if mistakes:
        raise BuildError(mistakes)
