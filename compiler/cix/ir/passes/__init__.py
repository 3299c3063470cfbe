"""The optimiser, a pass a module. `pipeline` puts them in order."""
