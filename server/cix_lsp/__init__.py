"""The Cix language server."""
