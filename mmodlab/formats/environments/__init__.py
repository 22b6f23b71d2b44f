"""Readers of the runs of MEM, ORDEM and MASTER. `reading.py` tells them apart."""
