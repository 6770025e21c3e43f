"""The result files and sample files of hand-eye tools, and our own."""
