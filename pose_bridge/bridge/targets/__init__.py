"""A camera's detections in; picks in the robot's frame out."""
