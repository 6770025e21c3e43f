"""The camera's pose from pairs of poses, and the convention that they are in."""
