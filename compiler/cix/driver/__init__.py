"""Takes a file of any kind through the compiler: checks it, builds it, writes its stages and runs it."""
