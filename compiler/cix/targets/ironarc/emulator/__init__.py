"""The emulator. `machine` is its face; the other modules are its parts."""
