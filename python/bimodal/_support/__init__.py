"""Checks, matrices and the pickle format, which all the rest uses."""
