"""Labels on plots: `maplabel.annotate` beside adjustText and textalloc.

Run it in a Python that has the wheel, matplotlib, adjustText and textalloc.
"""

from __future__ import annotations

import argparse
import contextlib
import io
import itertools
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path as Line
from matplotlib.text import Text
from timing import head, row

FONT_SIZE = 8


@dataclass(frozen=True)
class Plot:
    """All the points, of which the first have names."""

    x: Any
    y: Any
    names: list[str]


def names(count: int, random: Any) -> list[str]:
    """Like those of genes: three to five capitals and a number."""
    letters = list("ABCDEFGHIKLMNPRSTUVWXZ")
    stems = ("".join(random.choice(letters, random.integers(3, 6))) for _ in range(count))
    return [f"{stem}{random.integers(1, 20)}" for stem in stems]


def clustered(count: int, seed: int) -> Plot:
    """Five round clusters, with every point named."""
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 10, (5, 2))
    x, y = (centres[random.integers(0, 5, count)] + random.normal(0, 0.7, (count, 2))).T
    return Plot(x, y, names(count, random))


def volcano(count: int, seed: int) -> Plot:
    """3,000 effects against their significance, with the most significant named."""
    random = np.random.default_rng(seed)
    x = random.normal(0, 1.2, 3000)
    y = np.abs(x) ** 1.5 * random.gamma(3, 0.6, 3000) + random.exponential(0.3, 3000)
    order = np.argsort(-y)
    return Plot(x[order], y[order], names(count, random))


def with_maplabel(ax: Any, plot: Plot) -> None:
    """With its defaults."""
    import maplabel

    count = len(plot.names)
    maplabel.annotate(ax, plot.x[:count], plot.y[:count], plot.names, fontsize=FONT_SIZE)


def with_textalloc(ax: Any, plot: Plot) -> None:
    """With long leaders, many candidates and no crossing. It leaves out what does not fit."""
    import textalloc

    count = len(plot.names)
    textalloc.allocate(
        ax,
        plot.x[:count],
        plot.y[:count],
        plot.names,
        x_scatter=plot.x,
        y_scatter=plot.y,
        textsize=FONT_SIZE,
        margin=0.002,
        max_distance=0.4,
        nbr_candidates=800,
        draw_all=False,
        linewidth=0.5,
        avoid_label_lines_overlap=True,
        avoid_crossing_label_lines=True,
    )


def with_adjust_text(ax: Any, plot: Plot) -> None:
    """With its own limit of time. It keeps every label."""
    from adjustText import adjust_text

    points = zip(plot.x, plot.y, plot.names, strict=False)
    texts = [ax.text(x, y, name, fontsize=FONT_SIZE) for x, y, name in points]
    with contextlib.redirect_stdout(io.StringIO()):
        adjust_text(texts, ax=ax, arrowprops={"arrowstyle": "-", "linewidth": 0.5})


def measure(ax: Any, plot: Plot) -> tuple[int, int, int]:
    """The labels shown, those that touch no label and no point, and the crossings of leaders."""
    ax.figure.canvas.draw()
    texts = [text for text in ax.texts if text.get_visible() and text.get_text()]
    boxes = [Text.get_window_extent(text) for text in texts]
    points = ax.transData.transform(np.column_stack([plot.x, plot.y]))
    clear = sum(box.count_overlaps(boxes) == 1 and not box.count_contains(points) for box in boxes)

    arrows = [getattr(text, "arrow_patch", None) for text in ax.texts]
    drawn = [*filter(None, arrows), *ax.patches, *ax.lines]
    ends = [one.get_transform().transform(one.get_path().vertices)[[0, -1]] for one in drawn]
    leaders = [Line(pair) for pair in ends]
    crossings = sum(
        a.intersects_path(b, filled=False) for a, b in itertools.combinations(leaders, 2)
    )
    # A leader may end on the edge of its own label.
    cores = [box.padded(-1) for box in boxes]
    crossings += sum(line.intersects_bbox(core, filled=False) for line in leaders for core in cores)
    return len(texts), clear, crossings


def trial(tool: Callable[[Any, Plot], None], plot: Plot, picture: Path | None) -> list[float]:
    """The counts of `measure`, and the seconds that labelling took."""
    figure = Figure(figsize=(8, 6), dpi=100)
    FigureCanvasAgg(figure)
    ax = figure.subplots()
    ax.scatter(plot.x, plot.y, s=10, linewidths=0)
    figure.canvas.draw()

    start = time.perf_counter()
    tool(ax, plot)
    seconds = time.perf_counter() - start
    counts = measure(ax, plot)
    if picture:
        figure.savefig(picture, dpi=150)
    return [*counts, seconds]


def main() -> None:
    """Command line entry point."""
    tools = {"maplabel": with_maplabel, "textalloc": with_textalloc, "adjustText": with_adjust_text}
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--tools", nargs="+", choices=tools, default=list(tools))
    arguments.add_argument("--seeds", type=int, default=5, help="plots to take the median of")
    arguments.add_argument("--pictures", type=Path, help="a folder for the first plot of each")
    given = arguments.parse_args()

    head("plot", "asked", "tool", "shown", "touching nothing", "crossings", "seconds")
    for make, count, name in itertools.product([clustered, volcano], [30, 100, 300], given.tools):
        picture = given.pictures and given.pictures / f"{make.__name__}-{count}-{name}.png"
        trials = [
            trial(tools[name], make(count, seed), None if seed else picture)
            for seed in range(given.seeds)
        ]
        *counts, seconds = (statistics.median_low(column) for column in zip(*trials, strict=True))
        row(make.__name__, count, name, *counts, f"{seconds:.2f}")


if __name__ == "__main__":
    main()
