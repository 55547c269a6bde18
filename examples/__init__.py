"""Models to read and to run: ``python examples/roster.py``."""
