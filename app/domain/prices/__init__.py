"""Moving money between price years and between currencies."""
