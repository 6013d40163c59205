"""The entry point. Commands import what they need when they run, so that each starts quickly."""

import atexit
import gc
import io
import os
import pkgutil
import sys
from importlib import import_module

import typer

from sitecore.cli import commands, site_commands

app = typer.Typer(
    name="netune",
    help="Find the best parameter settings of stochastic models.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(site_commands.serve)
app.command()(site_commands.worker)
for module in pkgutil.iter_modules(commands.__path__):
    app.command()(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name))
# Django reads the options of its own commands, --help among them.
app.command(context_settings={"ignore_unknown_options": True, "help_option_names": []})(
    site_commands.manage
)


def main() -> None:
    # Simulations take the cores; a pool of linear algebra threads would only be in their way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting numba's objects on the way out would add a quarter to a short run.
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    app()


if __name__ == "__main__":
    main()
