"""Pumped storage between existing reservoirs, after Cortines (2013).

`geography`, `pairing` and `sensitivity` import map or statistics libraries that are slow to load, so
only an upload or a job imports them.
"""
