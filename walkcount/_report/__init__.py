"""The HTML report of a crawl, and the plot of an evaluation."""

from walkcount._report.error_plot import check_plot_path, plot_errors

__all__ = ["check_plot_path", "plot_errors"]
