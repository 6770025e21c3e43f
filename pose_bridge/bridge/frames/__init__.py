"""The tree of frames: its links, who publishes them, and when to listen to /tf."""
