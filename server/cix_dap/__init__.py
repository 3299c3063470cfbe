"""The Cix debug adapter: translates between the Debug Adapter Protocol and `cix.execution.debugger`."""
