"""Translates what cm68/ccc's first pass writes into forms that say all that they mean."""
