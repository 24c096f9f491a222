"""Ranking a portfolio under uncertainty, and its supply curve."""
