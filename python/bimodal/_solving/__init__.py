"""Options, runs and their results."""
