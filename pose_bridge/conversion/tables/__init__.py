"""Tables of poses, read and written a block of rows at a time."""
