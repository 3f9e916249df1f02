"""Work with users' own designs."""
