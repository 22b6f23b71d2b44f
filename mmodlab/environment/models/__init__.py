"""Models that work out their flux from a published law, or from numbers that the user gives."""
