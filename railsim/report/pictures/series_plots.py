"""Plots of the experiments."""

import numpy as np
from matplotlib.figure import Figure

from railsim.report.pictures import canvas
from railsim.results.series import Series


@canvas.plain_text()
def series_figure(group: list[Series]) -> Figure:
    """Two panels in a row. Bars are 95 % intervals."""
    figure = canvas.picture(11, 3.7 * ((len(group) + 1) // 2))
    for n, series in enumerate(group):
        ax = canvas.panel(figure, 0.95 + 5.4 * (n % 2), 0.45 + 3.7 * (n // 2), 4.4, 2.6)
        canvas.plain(ax)
        canvas.heading(ax, series.title)
        for k, (method, (color, style, marker)) in enumerate(zip(series.values, canvas.LOOKS, strict=False)):
            mean, low, _ = np.array(series.means(method)).T
            x = np.arange(len(mean)) + 0.04 * k
            ax.errorbar(x, mean, mean - low, label=method, color=color, ls=style, marker=marker, ms=4, capsize=2)
        ax.set_xticks(range(len(series.sizes)), [f"{jobs} × {machines}" for jobs, machines in series.sizes])
        ax.set(xlabel="jobs or trains × machines or sections", ylim=(0, None))
        ax.grid(color="#e6e6e6", linewidth=0.5)
        ax.legend(fontsize=8, frameon=False)
    return figure
