"""How rays are chosen, cast and kept. The integral sees only the tables that come of them."""
