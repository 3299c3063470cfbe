"""What the features share: the snapshot, what a name stands for, and what can be written at the cursor."""
