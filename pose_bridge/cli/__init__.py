"""The pose-bridge command: one file a verb."""
