import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import escape

import simulators
from sitecore.catalogue.forms import STARTER
from sitecore.catalogue.models import CatalogueModel, ModelVersion
from sitecore.catalogue.publishing import load_examples, publish, revise
from sitecore.catalogue.templatetags.catalogue import plain

FAULTY = STARTER.replace("uniform(min=2, max=4)", "unifrom(min=2, max=4)")


@pytest.fixture
def as_expert(client_for, expert):
    return client_for(expert)


@pytest.fixture
def entry(expert):
    return publish(STARTER, expert)


def upload(client, content, name="shop.toml"):
    return client.post(
        "/models/new/", {"file": SimpleUploadedFile(name, content), "text": "# typed"}
    )


def test_an_empty_catalogue_says_so(client_for, member):
    assert "No models yet" in client_for(member).get("/models/").text


def test_every_example_is_listed_and_has_a_page(client_for, member):
    load_examples()
    client = client_for(member)
    listing = client.get("/models/").text

    for entry in CatalogueModel.objects.all():
        assert f'href="{entry.get_absolute_url()}"' in listing
        assert f"<h1>{escape(entry.name)}</h1>" in client.get(entry.get_absolute_url()).text


def test_a_models_page_lists_what_it_offers(client_for, member, entry):
    page = client_for(member).get(entry.get_absolute_url()).text

    for words in ("Machines", "1 to 10", "Jobs in the shop", "Lowest cost", "Find the best"):
        assert words in page
    assert "/edit/" not in page


def test_a_member_cannot_add_or_change_a_model(client_for, member, entry):
    for path in ("/models/new/", f"/models/{entry.pk}/edit/"):
        response = client_for(member).post(path, {"text": STARTER + "#", "based_on": 1})
        assert response.status_code == 403
    assert ModelVersion.objects.count() == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same_model(as_expert, encoding):
    text = STARTER.replace("My model", "Prüfstand für Größe")

    upload(as_expert, text.replace("\n", "\r\n").encode(encoding))

    assert ModelVersion.objects.get().text == text


def test_a_json_file_gives_the_same_model(as_expert):
    model = simulators.parse_model(STARTER)

    upload(as_expert, json.dumps(model.document).encode(), "shop.json")

    assert ModelVersion.objects.get().fingerprint == model.fingerprint


def test_a_faulty_file_is_named_and_shown_for_mending(as_expert):
    page = upload(as_expert, FAULTY.encode()).text

    assert "shop.toml" in page
    assert "transitions.finish.delay" in page
    assert escape(FAULTY) in page
    assert not CatalogueModel.objects.exists()


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\xff", b"#" * 3000]
)
def test_a_file_that_is_empty_binary_or_too_large_keeps_the_typed_text(
    as_expert, content, monkeypatch
):
    monkeypatch.setattr("sitecore.catalogue.forms.MAX_FILE_BYTES", 2000)

    page = upload(as_expert, content).text

    assert "Not saved" in page
    assert "# typed</textarea>" in page


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (FAULTY, 14),
        (STARTER.replace("jobs = 0", "jobs = = 0"), 10),
        (STARTER.replace("25 * backlog", "25 * backlag"), 20),
        (STARTER.replace("horizon = 1000", "horizon = -1"), 23),
    ],
)
def test_the_editor_is_told_the_faulty_line(as_expert, text, line):
    assert f'data-fault-line="{line}"' in as_expert.post("/models/new/", {"text": text}).text


def test_saving_unchanged_text_adds_no_version(as_expert, entry):
    form = {"text": STARTER.replace("\n", "\r\n"), "based_on": 1}

    page = as_expert.post(f"/models/{entry.pk}/edit/", form, follow=True).text

    assert "Nothing was changed" in page
    assert ModelVersion.objects.count() == 1


def test_of_two_experts_saving_at_once_the_second_is_warned(as_expert, entry, administrator):
    revise(entry, STARTER + "# theirs\n", administrator, based_on=1)
    path, mine = f"/models/{entry.pk}/edit/", STARTER + "# mine\n"

    warning = as_expert.post(path, {"text": mine, "based_on": 1}).text
    assert "# theirs" in warning
    assert "# mine" in warning
    assert 'name="based_on" value="2"' in warning

    as_expert.post(path, {"text": mine, "based_on": 2})
    assert CatalogueModel.objects.get().current.text == mine


def test_a_stored_model_that_no_longer_reads_can_still_be_mended(as_expert, entry):
    ModelVersion.objects.update(document_json='{"format": 1, "kind": "retired"}')

    assert f"/models/{entry.pk}/edit/" in as_expert.get(entry.get_absolute_url()).text
    assert escape(STARTER) in as_expert.get(f"/models/{entry.pk}/edit/").text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1e6, "1,000,000"),
        (0.1 + 0.05, "0.15"),
        (True, "yes"),
        (((1, 2), (3, 4)), "[[1, 2], [3, 4]]"),
        ((1000, 250), "[1,000; 250]"),
    ],
)
def test_values_are_written_for_people(value, shown):
    assert plain(value) == shown
