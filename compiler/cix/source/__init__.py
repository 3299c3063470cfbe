"""Text, positions, files and diagnostics."""
