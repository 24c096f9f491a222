"""Users' tables and map layers, in and out."""
