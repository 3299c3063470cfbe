"""The double-precision stack processor, of ralex2304/Proccessor."""
