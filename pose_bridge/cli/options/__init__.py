"""The options that several verbs share, so that one flag means one thing."""
