"""What a database holds, in a form that is the same for SQLite and PostgreSQL."""

import hashlib
import json

# Django fills these from the models at every migration.
_DERIVED = ("auth", "contenttypes")


def contents_of(site):
    """For each table, its number of rows and a digest of each column."""
    return json.loads(site.shell("from tests.releases.contents import tell; tell()"))


def tell():
    from django.apps import apps

    tables = {}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.app_label not in _DERIVED:
            names = [field.attname for field in model._meta.concrete_fields]
            rows = sorted(model._base_manager.values_list("pk", *names), key=lambda row: row[0])
            digests = {name: digest([row[n] for row in rows]) for n, name in enumerate(names, 1)}
            tables[model._meta.label_lower] = {"rows": len(rows), **digests}
    print(json.dumps(tables))


def digest(values):
    return hashlib.sha256(json.dumps(_plain(values), sort_keys=True).encode()).hexdigest()[:16]


def _plain(value):
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, int | float) and not isinstance(value, bool):
        # PostgreSQL's JSON type gives 1e22 back as a whole number, and has no -0.0.
        return repr(float(value) + 0.0)
    return None if value is None else str(value)
