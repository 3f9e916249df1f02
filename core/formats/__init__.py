"""The file formats of designs."""
