"""A database's tables as its own migrations define them, which may not be as today's models do."""

from collections.abc import Collection, Iterable

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from sitecore.backups.errors import BackupError

Step = tuple[str, str]
"""A migration, by its app and its name."""
Tables = dict[str, type[Model]]


def applied_steps() -> set[Step]:
    return set(MigrationRecorder(connection).applied_migrations())


def known_steps() -> set[Step]:
    return set(MigrationLoader(None).graph.nodes)


def refuse_newer_database() -> None:
    if unknown := applied_steps() - known_steps():
        raise BackupError(
            f"A newer release of Netune has updated this database (with {'.'.join(min(unknown))}), "
            "so this release cannot use it. Install the newer one again, or restore a backup from "
            "before the update."
        )


def tables_after(steps: Collection[Step]) -> Tables:
    """By label, such as "studies.study"."""
    if not steps:
        return {}
    apps = MigrationLoader(None).project_state(sorted(steps)).apps
    return {
        model._meta.label_lower: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def apply_steps(steps: Iterable[Step]) -> None:
    """Those that are not applied yet. Unlike `migrate`, this sends no signals."""

    def after_each(action: str, *_: object) -> None:
        # Within one transaction, PostgreSQL alters no table whose rows still await their checks.
        if action == "apply_success" and connection.in_atomic_block:
            connection.check_constraints()

    wanted = set(steps)
    executor = MigrationExecutor(connection, after_each)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [each for each in everything if (each[0].app_label, each[0].name) in wanted]
    executor.migrate([], plan)
