"""Clocks, send times and stamps."""
