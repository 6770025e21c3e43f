"""Vendor robot poses as ROS 2 poses, frames and services."""
