"""Expresses a checked Cix program as a tree, in shapes that upstream's tools translate correctly."""
