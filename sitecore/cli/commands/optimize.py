"""``netune optimize``: run a study on this machine."""

from pathlib import Path
from typing import Annotated

import typer

from sitecore.cli import output
from sitecore.cli.common import INTERRUPTED, AsJson, Net, explained, start_kernels


def optimize(
    path: Annotated[
        Path, typer.Argument(metavar="STUDY|MODEL", help="A study file, or a model file.")
    ],
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Search with this strategy instead.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(
            metavar="S", min=0, help="Fixes the random numbers.", show_default="the study's, or 1"
        ),
    ] = None,
    repeat: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=100_000, help="Run seeds S, S + 1, ... and print a JSON list."
        ),
    ] = None,
    net: Net = None,
    as_json: AsJson = False,
) -> None:
    """Search for a model's best parameters. Ctrl-C gives the best so far."""
    with explained(path):
        from optimizer import load_study
        from simulators import ModelError
        from sitecore.cli.study_view import print_result, run_in_view

        study = load_study(path, net=net).updated(seed=seed, strategy=strategy)
        start_kernels(study.evaluator)
        results = run_in_view(study, repeat or 1)
        if all(result.failed for result in results):
            problem = str(results[0].problem)
            raise ModelError(problem[0].lower() + problem[1:])

    output.warn(dict.fromkeys(warning for result in results for warning in result.warnings))
    if repeat:
        output.print_json([result.to_json() for result in results])
    elif as_json:
        output.print_json(results[0].to_json())
    else:
        print_result(study, results[0])
    if results[-1].stopped_by == "user":
        raise typer.Exit(INTERRUPTED)
