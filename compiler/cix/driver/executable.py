"""A built program as a value: the image that a machine loads, and the debug information that describes it."""

from __future__ import annotations

from typing import Final

from cix.driver.building import Builder
from cix.driver.check_plans import plan_checks
from cix.driver.inputs import AssemblyInput, BinaryInput, ForeignInput, Input, SourceInput
from cix.driver.source_map import SourceMap
from cix.ir.instructions import Function, Global
from cix.source.steps import paced
from cix.targets import catalog
from cix.targets.debug.compiled import CompiledInfo, Source
from cix.targets.debug.functions import CompiledFunction
from cix.targets.debug.info import AssemblyInfo, Author, DebugInfo, Subprogram, Variable
from cix.targets.image import Image
from cix.targets.storage import AtAddress
from cix.workspace.files import STANDARD_LIBRARY


class Executable:
    """A linked program. It refers to no unit, builder or workspace, so later edits cannot outdate it."""

    def __init__(self, path: str, image: Image, debug: DebugInfo, has_exit_code: bool = False) -> None:
        self.path: Final = path
        self.image: Final = image
        self.debug: Final = debug
        # Whether the result of `main` is the exit status.
        self.has_exit_code: Final = has_exit_code
        # How many rows of the screen are a picture, if the rest holds the program's data.
        self.screen_rows: int | None = None
        # What its machine gets unless a run says otherwise: the memory's size, and the path of the storage's content.
        self.memory: int | None = None
        self.storage: str | None = None


def link(input: Input, builder: Builder | None = None) -> Executable:
    """Builds the input as far as a machine needs, by its `run_builder` unless another `builder` is given.

    Raises `BuildError` or, for malformed assembly, `InputError`.
    """
    executable = _link(input, builder)
    executable.memory, executable.storage = input.memory, input.storage
    return executable


def _link(input: Input, builder: Builder | None) -> Executable:
    if isinstance(input, BinaryInput):
        image = catalog.read_executable(input.platform, input.content)
        return Executable(input.path, image, AssemblyInfo(image, input.path, ""))
    if isinstance(input, AssemblyInput):
        image = catalog.assemble(input.platform, input.text, input.is_direct)
        return Executable(input.path, image, AssemblyInfo(image, input.path, input.text))
    has_exit_code = input.has_exit_code if isinstance(input, ForeignInput) else True
    debug = _link_compiled(builder or input.run_builder, follows_cix_input_rules=isinstance(input, SourceInput))
    executable = Executable(input.path, debug.image, debug, has_exit_code)
    if input.platform.has_screen:
        from cix.targets.spu_double.routines import SCREEN_ROWS

        executable.screen_rows = SCREEN_ROWS
    return executable


def _link_compiled(builder: Builder, follows_cix_input_rules: bool) -> DebugInfo:
    program = builder.program
    source_map = SourceMap(program)
    items = builder.live_items(needs_entry=True)
    listing = builder.link_items(items, source_map)
    reads = listing.reads() if follows_cix_input_rules else None
    image = catalog.assemble(program.platform, listing.text(), reads=reads)
    if program.checks_memory:
        image.plan = plan_checks(items, listing, image, source_map)

    compiled: dict[str, CompiledFunction] = {}
    sources: dict[str, Source] = {}
    for item in paced(items):
        if isinstance(item, Function):
            function = compiled[item.name] = builder.compiled(item)
            for each in [item, *[call.lowered for call in function.final.inlined.values()]]:
                if each.name not in sources:
                    _add_source(sources, each, builder, source_map)
    texts = {path: program.text(path) for path in {source.fragment.path for source in sources.values()}}

    debug = CompiledInfo(image, listing, compiled, sources, texts)
    debug.globals_size = sum([item.size for item in items if isinstance(item, Global)])
    debug.layouts.update(program.layouts())
    program.add_names(debug.names)
    debug.is_optimized = builder.optimizes
    for item in paced(items):
        fragment = source_map.fragment(item.origin.owner)
        if isinstance(item, Global) and item.variable is not None and fragment is not None:
            variable = Variable(item.variable.name, item.variable.type, AtAddress(listing.addresses[item.name]))
            debug.globals[_author(fragment.path)].append(variable)
    return debug


def _add_source(sources: dict[str, Source], function: Function, builder: Builder, source_map: SourceMap) -> None:
    origin, program = function.origin, builder.program
    fragment = source_map.fragment(origin.owner)
    if fragment is not None:
        name, title = program.function_name(function.name), program.function_title(function.name)
        location = fragment.location(origin.start, origin.end)
        sources[function.name] = Source(Subprogram(name, title, _author(fragment.path), location), fragment)
        program.describe(function.name, sources[function.name].function)


def _author(path: str) -> Author:
    return Author.LIBRARY if path.startswith(STANDARD_LIBRARY) else Author.USER
