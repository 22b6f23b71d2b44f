"""One reader per file format, and the saving and loading of results."""
