"""The database: one module for each table and its queries."""
