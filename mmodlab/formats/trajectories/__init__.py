"""Readers of state vectors. `reading.py` chooses among them."""
