"""Directives and macros."""
