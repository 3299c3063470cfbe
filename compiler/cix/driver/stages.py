"""The stages of the compiler that can be written out: the kinds of `cix build --emit`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pkgutil import resolve_name
from typing import Final

from cix.driver.building import Builder
from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import CompiledInput, Input, SourceInput
from cix.driver.source_map import SourceMap
from cix.formats.refusal import CannotHold
from cix.ir.instructions import Origin
from cix.source.codes import Code
from cix.source.diagnostics import Diagnostic
from cix.source.locations import Location
from cix.source.steps import Steps, finish
from cix.workspace.unit import Unit


class Stage:
    def __init__(
        self, writer: str, summary: str, is_text: bool = True, target: str | None = None, has_graph: bool = False
    ) -> None:
        # From a `Request` to `Steps[Output]`. It is named, not imported, so that it is loaded only when needed.
        self.writer: Final = writer
        self.summary: Final = summary
        self.is_text: Final = is_text
        # The one target that it can be written for, if any. Open the input for that, unless the user names another.
        self.target: Final = target
        # Whether it can be written for Graphviz too.
        self.has_graph: Final = has_graph


STAGES: Final = {
    "asm": Stage("cix.driver.code_stages:write_assembly", "the target's assembly"),
    "exe": Stage("cix.driver.ironarc_files:write_executable", "an IronArc executable", is_text=False),
    "ir": Stage("cix.driver.code_stages:write_ir", "the compiler's own IR", has_graph=True),
    "preprocessed": Stage("cix.driver.source_stages:write_preprocessed", "the text after the preprocessor"),
    "tokens": Stage("cix.driver.source_stages:write_tokens", "its tokens"),
    "statements": Stage("cix.driver.source_stages:write_statements", "statements nested by their brackets"),
    "postfix": Stage("cix.driver.source_stages:write_postfix", "each expression in postfix form"),
    "ast": Stage("cix.driver.source_stages:write_ast", "the tree, with types", has_graph=True),
    "scopes": Stage("cix.driver.source_stages:write_scopes", "scopes, and variables' storage", has_graph=True),
    "sexpr": Stage("cix.driver.sexpr_files:write_sexpr", "the S-expressions of cm68/ccc", target="ironarc"),
    "tree": Stage("cix.driver.tree_files:write_tree", "a tree file of ralex2304/Lang", target="spu-double"),
    "block-ir": Stage("cix.driver.tree_files:write_blocks", "its block IR file", target="spu-double"),
}


class Request:
    def __init__(
        self, kind: str, input: Input, function: str | None = None, dot: bool = False, short_steps: bool = False
    ) -> None:
        self.kind: Final = kind
        self.input: Final = input
        # The link name of the one function to show, or None for the whole program.
        self.function: Final = function
        # Whether to write a graph for Graphviz.
        self.dot: Final = dot
        # Whether someone waits between the steps. Keeping them short costs a build a tenth more time and memory.
        self.short_steps: Final = short_steps

    def unit(self) -> Unit:
        if not isinstance(self.input, SourceInput):
            raise UsageError(f"`{self.kind}` can be made only from Cix source")
        return self.input.unit

    def sound_unit(self) -> Unit:
        """The unit. Raises `BuildError` if it has errors."""
        unit, errors = self.unit(), self.builder().program.errors()
        if errors:
            raise BuildError(errors)
        return unit

    def refusal(self, error: CannotHold) -> BuildError:
        """Reports a construct that the stage's format lacks."""
        program = self.builder().program
        location = program.locate(error.origin) or program.start()
        message = f"the `{self.kind}` format cannot hold {error.construct}"
        return BuildError([Diagnostic(Code.UNSUPPORTED_ON_TARGET, location, message)])

    def builder(self) -> Builder:
        if not isinstance(self.input, CompiledInput):
            raise UsageError(f"`{self.kind}` cannot be made from assembly or from an executable")
        return self.input.builder


class Output:
    """A stage's `text`, or else its `data`. `origins` says, line by line, where it came from, for `sources` to find."""

    def __init__(self, text: str = "", data: bytes | None = None) -> None:
        self.text: Final = text
        self.data: Final = data
        self.sources: SourceMap | None = None
        self.origins: list[Origin | None] = []
        # Large data that it was written from, which a server frees between other work.
        self.leftovers: Final[list[object]] = []

    def content(self) -> bytes:
        return self.text.encode("utf-8", "surrogateescape") if self.data is None else self.data

    def source_map(self) -> Iterator[tuple[int, Location]]:
        """Each line that came from the source, counted from 0, and its location. Read it before the next edit."""
        last: Origin | None = None
        location: Location | None = None
        for line, origin in enumerate(self.origins):
            if origin is not last:
                last = origin
                location = None if origin is None or self.sources is None else self.sources.locate(origin)
            if location is not None:
                yield line, location


def emit(request: Request) -> Output:
    """Writes a stage. Raises `BuildError`, `UsageError` or, for malformed assembly, `InputError`."""
    return finish(emit_in_steps(request))


def emit_in_steps(request: Request) -> Steps[Output]:
    """Writes a stage, yielding after each top-level item. After an edit, start again."""
    stage = STAGES.get(request.kind)
    if stage is None:
        raise UsageError(f"there is no stage `{request.kind}`: expected one of {', '.join(STAGES)}")
    if request.dot and not stage.has_graph:
        kinds = ", ".join([kind for kind, other in STAGES.items() if other.has_graph])
        raise UsageError(f"`{request.kind}` cannot be drawn as a graph: expected one of {kinds}")
    target = request.input.platform.name
    if isinstance(request.input, SourceInput) and stage.target is not None and target != stage.target:
        raise UsageError(f"`{request.kind}` is for the target `{stage.target}`, not `{target}`")
    write: Callable[[Request], Steps[Output]] = resolve_name(stage.writer)
    return write(request)
