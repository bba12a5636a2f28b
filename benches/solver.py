"""Time `maplabel solve` on JSON problems and on .dat graphs, with and without its mask and its
crossover.

Each JSON problem gets its own rows. The graphs keep every label, and get rows for their mean.
"""

from __future__ import annotations

import json
import statistics
from pathlib import Path

from timing import head, median, parser, row, run

VARIANTS = {"whole": [], "no mask": ["--no-mask"], "no crossover": ["--crossover-rate", "0"]}


def main() -> None:
    """Command line entry point."""
    arguments = parser(__doc__)
    arguments.add_argument("problems", type=Path, nargs="+")
    options = arguments.parse_args()
    graphs = [file for file in options.problems if file.suffix == ".dat"]
    head("problem", "effort", "bound", *(f"{name}: weight, s" for name in VARIANTS))
    for effort, repeats in (("normal", options.repeats), ("best", 1)):
        solve = [options.binary, "solve", "--effort", effort]
        for file in (file for file in options.problems if file not in graphs):
            runs = [median([*solve, file, *flags], repeats) for flags in VARIANTS.values()]
            cells = [f"{json.loads(done.output)['weight']:,}, {done.seconds:.2f}" for done in runs]
            row(file.stem, effort, json.loads(runs[0].output)["upper_bound"], *cells)
        cells = []
        for flags in VARIANTS.values() if graphs else []:
            runs = [run([*solve, file, "--crowding", "overlap", *flags]) for file in graphs]
            free = statistics.mean(
                found["placed"] - found["overlapping"]
                for found in (json.loads(r.output) for r in runs)
            )
            cells.append(f"{free:.2f}, {max(done.seconds for done in runs):.2f}")
        if cells:
            row(f"{len(graphs)} graphs: mean free, longest", effort, "", *cells)


if __name__ == "__main__":
    main()
