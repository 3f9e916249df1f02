"""Classification up to isomorphism."""
