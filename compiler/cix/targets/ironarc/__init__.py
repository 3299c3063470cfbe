"""The IronArc virtual machine, of ChrisAkridge/IronArc."""
