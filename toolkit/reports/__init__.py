"""The table as text, and plots. See docs/table.md."""

from balpack.reports.formats import FORMATS, format_table
from balpack.reports.plots import plot_packing, plot_values

__all__ = ["FORMATS", "format_table", "plot_packing", "plot_values"]
