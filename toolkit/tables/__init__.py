"""Table folders: reading, sweeping and merging."""
