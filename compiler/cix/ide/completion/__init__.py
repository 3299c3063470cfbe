"""Help while typing: completion and signature help."""
