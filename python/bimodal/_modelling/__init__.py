"""Expressions and constraints."""
