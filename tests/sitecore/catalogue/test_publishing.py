import pytest

import simulators
from sitecore.catalogue.forms import STARTER
from sitecore.catalogue.models import CatalogueModel, ModelVersion
from sitecore.catalogue.publishing import EditConflictError, load_examples, publish, revise

pytestmark = pytest.mark.django_db

RENAMED = STARTER.replace("My model", "Our model")


@pytest.fixture
def example(tmp_path, monkeypatch):
    path = tmp_path / "shop.toml"
    path.write_text(STARTER)
    monkeypatch.setattr(simulators, "example_paths", lambda: [path])
    return path


def test_a_version_gives_back_the_model_with_its_keys_in_order(expert):
    publish(STARTER, expert)

    stored, original = ModelVersion.objects.get(), simulators.parse_model(STARTER)
    assert repr(stored.document) == repr(original.document)
    assert stored.model.fingerprint == stored.fingerprint == original.fingerprint


def test_a_version_lists_its_parameter_space_and_objectives(expert):
    version = publish(STARTER.replace("[places]", "fixed = 3\n[places]"), expert).current

    assert [*version.parameter_space.values_list("name", "minimum", "maximum", "step")] == [
        ("machines", 1, 10, 1)
    ]
    assert [*version.objectives.values_list("name", "sense", "formula")] == [
        ("cost", "minimize", "10 * machines + 25 * backlog")
    ]


def test_a_revision_leaves_the_old_version_as_it_was(expert):
    entry = publish(STARTER, expert)

    revise(entry, RENAMED, expert, based_on=1)

    assert CatalogueModel.objects.get().name == "Our model"
    assert [version.text for version in entry.versions.all()] == [RENAMED, STARTER]


def test_a_version_cannot_be_changed(expert):
    with pytest.raises(TypeError, match="never changes"):
        publish(STARTER, expert).current.save()


def test_a_revision_of_an_outdated_version_is_refused(expert):
    entry = publish(STARTER, expert)
    stale = CatalogueModel.objects.get()
    revise(entry, RENAMED, expert, based_on=1)

    with pytest.raises(EditConflictError, match="expert has saved version 2"):
        revise(stale, STARTER + "# mine\n", expert, based_on=1)


def test_loading_the_examples_twice_adds_them_once():
    load_examples()
    load_examples()

    assert ModelVersion.objects.count() == len(simulators.example_paths()) > 0


def test_a_newer_release_updates_an_untouched_example(example):
    load_examples()
    example.write_text(RENAMED)
    load_examples()

    assert CatalogueModel.objects.get().current.text == RENAMED


def test_an_example_that_an_expert_changed_stays_theirs(example, expert):
    load_examples()
    revise(CatalogueModel.objects.get(), RENAMED, expert, based_on=1)
    load_examples()

    assert CatalogueModel.objects.get().current.text == RENAMED
