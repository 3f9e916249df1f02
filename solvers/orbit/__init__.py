"""Orbit tabu search."""
