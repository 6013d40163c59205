from django.apps import AppConfig, apps
from django.db import connection
from django.db.models.signals import pre_migrate

from sitecore.backups import sqlite, updating


class BackupsConfig(AppConfig):
    name = "sitecore.backups"

    def ready(self) -> None:
        # The signal is sent once for every app that has tables, which this one has not.
        pre_migrate.connect(updating.before_migrating, sender=apps.get_app_config("accounts"))
        if connection.vendor == "sqlite":
            sqlite.announce_use()
