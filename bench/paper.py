"""The experiments of Itkin's paper (arXiv 2510.18159): times, errors against the oracle, and boundaries."""

import argparse
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt

import gitamer as gm
from draws import build
from workloads import fastest, reference_set

EXPERIMENTS = {
    "flat": "No dividends",
    "curves": "Curves",
    "proportional": "Proportional",
    "cash": "Cash",
    "all": "All together",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, help="where to draw the boundaries")
    path = parser.parse_args().picture
    cases = {case["id"]: case for case in reference_set("paper")}
    figure = plt.figure(figsize=(13, 7.5), layout="constrained")
    print(f"{'':14}{'price, ms':>10}{'solve, ms':>11}{'price error':>13}{'boundary today':>16}")
    for place, (name, title) in enumerate(EXPERIMENTS.items(), 1):
        case = cases[f"paper-{name}-put"]
        _, row = build([case])
        option = gm.Option("put", case["strike"], case["maturity"])
        model = gm.Model(case["spot"], row.rate[0], row.vol[0], row.dividend_yield[0], row.dividends[0])
        price_time, solve_time = fastest(
            partial(gm.price, option, model), partial(gm.solve, option, model), seconds=0.3
        )
        solution, error = gm.solve(option, model), gm.price(option, model).price - case["price"]
        print(f"{title:14}{1e3 * price_time:10.3f}{1e3 * solve_time:11.3f}{error:13.1e}{solution.boundary(0):16.3f}")
        axes = figure.add_subplot(2, 3, place)
        gm.plot.boundary(solution, axes)
        axes.set_title(title)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main()
