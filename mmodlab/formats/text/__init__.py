"""Text that people type or programs print: CSV tables, rows of numbers, and TOML."""
