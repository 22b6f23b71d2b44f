"""Models that take their flux from a run of another program: MEM, ORDEM or MASTER."""
