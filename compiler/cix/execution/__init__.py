"""Runs a built program, and looks into the run."""
