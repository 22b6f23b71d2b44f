"""How particles are distributed in size, mass, density and speed."""
