"""Upper bounds without search."""
