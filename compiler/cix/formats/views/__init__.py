"""The stages that are written for people to read, and that nothing reads back."""
