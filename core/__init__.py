"""Shapes, packings, certificates and file formats."""
