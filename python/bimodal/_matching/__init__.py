"""The AllDifferent filter and its Hall sets, on plain matrices."""
