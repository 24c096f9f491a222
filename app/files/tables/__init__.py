"""The one reader of users' tables: bytes, then a grid of cells, then typed records."""
