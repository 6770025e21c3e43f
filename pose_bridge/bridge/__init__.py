"""A running cell: which stamp, which frame, wait or refuse.

Nothing here imports ROS, reads a clock or does I/O. Messages and the time come in as arguments of
a Bridge, and results go out through an Output. So a stall or a lost packet is an ordinary test.
"""
