"""The short-lived nodes of the verbs that look at a running system."""
