"""The memory checker, which all three emulators call for the CHECK instructions of a build made for running."""
