"""The command line."""

import argparse
from functools import partial
from pathlib import Path

from . import derivatives, families, problems, scale, sequences, threads
from .solvers import GENERAL, SOLVERS


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "python -m benches.compare",
        description="Times andercone beside other solvers, on one thread, and rechecks answers.",
    )
    commands = top.add_subparsers(dest="command", required=True)
    add = partial(commands.add_parser, formatter_class=argparse.ArgumentDefaultsHelpFormatter)

    single = add("problems", help="generated families, or problem files")
    single.add_argument(
        "paths", nargs="*", type=Path, help="files or folders, in place of families"
    )
    names = list(families.FAMILIES)
    single.add_argument("--families", nargs="+", choices=names, default=names, help="which to run")
    sizes = [1, 2, 4, 8, 16, 32]
    single.add_argument("--sizes", nargs="+", type=int, default=sizes, help="1 is the smallest")
    single.add_argument("--limit", type=float, default=10.0, help="seconds for each solve")
    single.add_argument("--profile", type=Path, default="target/profile.svg", help="the plot")

    repeated = add("sequences", help="control and lasso problems, each near the last")
    repeated.add_argument("--sizes", nargs="+", type=int, default=[4], help="1 is the smallest")
    repeated.add_argument("--length", type=int, default=100, help="problems in a sequence")
    repeated.add_argument("--repeats", type=int, default=3, help="runs, of which the best counts")
    repeated.add_argument(
        "--stopping", choices=["scs", "strict"], default="scs", help="the rule of the recheck"
    )

    models = add("large", help="CVXPY models that are too large to factor")
    models.add_argument("--size", type=float, default=1.0, help="1 is a million coefficients")
    models.add_argument("--limit", type=float, default=30.0, help="seconds for each solve")
    models.add_argument("--profile", type=Path, default="target/profile.svg", help="the plot")

    blocks = add("matrices", help="CVXPY models with semidefinite cones")
    blocks.add_argument("--limit", type=float, default=10.0, help="seconds for each solve")
    blocks.add_argument("--profile", type=Path, default="target/profile.svg", help="the plot")

    every = list(SOLVERS)
    for command, peers, chosen, eps in [
        (single, every, GENERAL, 1e-6),
        (repeated, GENERAL, GENERAL, 1e-6),
        (models, every, [*GENERAL, "pdlp"], 1e-4),
        (blocks, every, [*GENERAL, "sdpa"], 1e-6),
    ]:
        command.add_argument("--solvers", nargs="+", choices=peers, default=chosen, help="to run")
        command.add_argument("--eps", type=float, default=eps, help="the tolerance")

    large = add("scale", help="sparse LPs that are too large to factor")
    large.add_argument("--nonzeros", nargs="+", type=float, default=[1e6, 1e7], help="of A")
    large.add_argument("--eps", type=float, default=1e-4, help="the tolerance")
    large.add_argument("--limit", type=float, default=1800.0, help="seconds for each solve")

    shared = add("threads", help="andercone alone, on one thread and on several")
    cases = list(threads.CASES)
    shared.add_argument("--cases", nargs="+", choices=cases, default=cases, help="which to run")
    shared.add_argument("--threads", type=int, default=2, help="compared with one")
    shared.add_argument("--eps", type=float, default=1e-6, help="the tolerance")
    shared.add_argument("--repeats", type=int, default=5, help="pairs of runs")

    batches = add("derivatives", help="batches with their gradients, beside diffcp and Moreau")
    for option, known in [
        ("--workloads", list(derivatives.WORKLOADS)),
        ("--solvers", list(derivatives.SOLVERS)),
    ]:
        batches.add_argument(option, nargs="+", choices=known, default=known, help="to run")
    batches.add_argument("--batch", type=int, default=128, help="problems in a batch")
    batches.add_argument("--repeats", type=int, default=3, help="runs, of which the best counts")
    batches.add_argument("--threads", type=int, default=2, help="andercone's, compared with one")
    batches.add_argument(
        "--memory",
        nargs="*",
        type=int,
        default=[128, 512, 2048],
        help="batches for andercone's peak",
    )

    spread = add("cluster", help="andercone alone, on local Dask workers")
    spread.add_argument("--workers", type=int, default=2, help="processes, compared with one")
    spread.add_argument("--problems", type=int, default=400, help="network flows in the batch")
    spread.add_argument("--size", type=int, default=16, help="of each network")
    spread.add_argument("--scenarios", type=int, default=200, help="in the consensus problem")
    return top


def main() -> None:
    given = parser().parse_args()
    if given.command == "problems":
        found = problems.files(given.paths)
        chosen = found if given.paths else problems.generated(given.families, given.sizes)
        problems.compare(chosen, given.solvers, given.eps, given.limit, given.profile)
    elif given.command == "sequences":
        standard = sequences.Standard(given.eps, given.stopping, given.repeats)
        sequences.compare(given.sizes, given.length, given.solvers, standard)
    elif given.command == "large":
        # Every process that the commands start would load CVXPY for nothing.
        from .large import generated

        problems.compare(
            generated(given.size), given.solvers, given.eps, given.limit, given.profile
        )
    elif given.command == "matrices":
        from . import matrices

        problems.compare(matrices.generated(), given.solvers, given.eps, given.limit, given.profile)
    elif given.command == "scale":
        scale.measure([int(count) for count in given.nonzeros], given.eps, given.limit)
    elif given.command == "threads":
        threads.measure(given.cases, given.threads, given.eps, given.repeats)
    elif given.command == "derivatives":
        derivatives.compare(
            given.workloads, given.solvers, given.batch, given.repeats, given.threads, given.memory
        )
    else:
        # Every process that the other commands start would load Dask for nothing.
        from . import cluster

        cluster.measure(given.workers, given.problems, given.size, given.scenarios)


if __name__ == "__main__":
    main()
