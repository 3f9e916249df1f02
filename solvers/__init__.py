"""Bounds, searches and the portfolio that runs them."""
