"""The table as text, pages and plots."""
