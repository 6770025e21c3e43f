"""The ROS node: the only part of the package that imports ROS."""
