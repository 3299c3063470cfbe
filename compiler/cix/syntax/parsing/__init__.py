"""The recursive-descent parser: items in a first pass, and bodies in a second."""
