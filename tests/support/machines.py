"""Loads assembly text into a machine."""

from cix.semantics.platform import PLATFORMS
from cix.targets import catalog


def load(assembly, console, memory=None, storage=None, target="ironarc"):
    return catalog.load(catalog.assemble(PLATFORMS[target], assembly), console, memory, storage)
