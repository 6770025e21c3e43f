"""Encodings, YAML, XML and safe output. Nothing here knows of poses."""
