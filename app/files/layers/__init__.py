"""Map layers from uploaded bytes alone. A file that points at other files or addresses is refused."""
