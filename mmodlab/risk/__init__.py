"""Visibility, penetrating flux, the one integral of the two, and the verdict on its result."""
