"""Inverse kinematics in closed form, for the two commonest classes of six-axis arm."""
