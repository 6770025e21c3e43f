"""Every file that holds poses: its kind is told from its content."""
