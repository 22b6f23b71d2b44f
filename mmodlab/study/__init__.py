"""A mission put together, from Python or from a study file."""
