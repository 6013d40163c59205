"""What a site holds, in the words of the people who use it."""

from sitecore.backups.schema import Tables

_PEOPLE, _MODELS = "accounts.user", "catalogue.cataloguemodel"
_WORDS = {
    _PEOPLE: ("person", "people"),
    _MODELS: ("model", "models"),
    "studies.study": ("study", "studies"),
    "experiments.experiment": ("experiment", "experiments"),
}


def contents(tables: Tables) -> str:
    parts = []
    for label, (one, several) in _WORDS.items():
        number = tables[label]._base_manager.count() if label in tables else 0
        parts.append(f"{number:,} {one if number == 1 else several}")
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def is_unused(tables: Tables) -> bool:
    """Whether it has no more than a first start puts there. All else has an owner."""
    has_people = _PEOPLE in tables and tables[_PEOPLE]._base_manager.exists()
    has_models = _MODELS in tables and tables[_MODELS]._base_manager.filter(example="").exists()
    return not (has_people or has_models)
