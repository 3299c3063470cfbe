"""Warnings about code that compiles but is probably wrong, a module for each family."""
