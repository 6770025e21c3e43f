"""From a message's bytes to the poses in it, given a description of its type."""
