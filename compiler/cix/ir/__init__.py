"""The linear instruction set that all targets and readers share: lowering and optimisation."""
