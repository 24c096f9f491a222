"""One module for each use: load, calculate, save. Routes, commands and jobs call these."""
