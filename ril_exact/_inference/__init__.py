"""A chromosome under a model, and the step that completes model and map from the data."""
