"""Collect a calibration's samples while the user jogs the robot. Nothing here reads a clock."""
