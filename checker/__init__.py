"""All that a reader of a certificate must trust."""
