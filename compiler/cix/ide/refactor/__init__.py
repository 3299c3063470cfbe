"""Edits that keep a program's meaning."""
