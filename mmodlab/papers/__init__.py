"""One module per paper, holding its published values. Nothing that computes reads them."""
