"""Questions that take several runs, or a changed copy of the model, to answer."""
