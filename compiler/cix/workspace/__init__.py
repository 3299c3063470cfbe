"""Documents, the include graph and the caches that make the compiler incremental."""
