"""Explicit families of balanced packings."""
