import os
from pathlib import Path
from typing import Annotated

import typer

from sitecore.cli.refusals import refusing
from sitecore.cli.site_commands import DataDir


def restore(
    file: Annotated[Path, typer.Argument(help="A backup, of this release or an earlier one.")],
    data_dir: DataDir = None,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Restore over a site that is not empty, after saving it."),
    ] = False,
) -> None:
    """Bring a site back from a backup. The site must be stopped."""
    from django.utils import timezone

    from sitecore.backups import archive
    from sitecore.launcher.environment import choose_site, set_up_django

    with refusing():
        header = archive.verify(file)
        data = choose_site(data_dir)
        set_up_django()
        from sitecore.backups import restoring

        done = restoring.restore(file, header, data, replace=replace)
    if done.replaced:
        typer.echo(f"What the site held before is kept in {done.replaced}")
    place = "the database in DATABASE_URL" if os.environ.get("DATABASE_URL") else data.path
    moment = f"{timezone.localtime(header.created_at):%Y-%m-%d %H:%M %Z}"
    typer.echo(f"Restored {done.contents}, as of {moment}, into {place}.")
    if done.mended_texts:
        typer.echo(
            "PostgreSQL cannot store the character NUL, so it became U+FFFD in "
            f"{done.mended_texts:,} of the texts."
        )
    if os.environ.get("NETUNE_SECRET_KEY", "") not in ("", header.secret_key):
        typer.echo("NETUNE_SECRET_KEY is not the backup's key, so everyone must sign in again.")
    typer.echo("Start the site with `netune serve`. Whatever was running then goes on.")
