"""The calculations and their types: no HTTP, no SQL, no files and no clock."""
