"""Numbers printed in the literature, kept for comparison. The engine never reads them."""
