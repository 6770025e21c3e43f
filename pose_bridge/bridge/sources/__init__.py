"""A robot's messages in; its poses and its link of the tree out."""
