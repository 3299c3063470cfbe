"""The code generator, as the rest of the compiler sees it."""

from __future__ import annotations

from cix.ir.instructions import Function, Global
from cix.targets.backend import Backend, Code, Describe
from cix.targets.ironarc.codegen import linking
from cix.targets.ironarc.codegen.emit import emit_function, storage_map
from cix.targets.ironarc.codegen.legalize import legalize
from cix.targets.ironarc.codegen.operands import EBP, pointed_to
from cix.targets.ironarc.codegen.writer import IronArcCode
from cix.targets.listing import Listing
from cix.targets.storage import Home, InFrame, StorageMap


class IronArcBackend(Backend):
    def generate(self, function: Function, optimize: bool) -> Code:
        return emit_function(legalize(function), optimize)

    def storage_map(self, function: Function, optimize: bool) -> StorageMap:
        return storage_map(legalize(function), optimize)

    def spell(self, home: Home) -> str:
        return pointed_to(EBP, home.offset).text if isinstance(home, InFrame) else home.name

    def link(self, functions: list[Code], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
        return linking.link([_own(code) for code in functions], globals, entry, describe)

    def show(self, code: Code, describe: Describe) -> Listing:
        return linking.show(_own(code), describe)


def _own(code: Code) -> IronArcCode:
    assert isinstance(code, IronArcCode)
    return code
