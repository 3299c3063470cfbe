"""Writers and readers of the compiler's stages and of other compilers' tree formats."""
