"""Calibration from pictures of a board. OpenCV is loaded only to look at them."""
