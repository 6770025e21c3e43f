"""Bytes between DDS and a bridge: subscriptions, the loop that serves them, and publishers."""
