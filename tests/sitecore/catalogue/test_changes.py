import pytest

from sitecore.catalogue.changes import changes

WORDS = [f"w{number}" for number in range(3000)]


def shown(old, new):
    (change,) = changes({"description": old}, {"description": new})
    return change.before, change.after


@pytest.mark.parametrize("length", [200, 3000])
def test_a_word_changed_in_a_long_text_is_shown_with_its_neighbours(length):
    text = " ".join(WORDS[:length])
    assert shown(text, text.replace("w150 ", "two words ")) == (
        "… w146 w147 w148 w149 w150 w151 w152 w153 w154 …",
        "… w146 w147 w148 w149 two words w151 w152 w153 w154 …",
    )


def test_changes_far_apart_each_have_a_passage():
    text = " ".join(WORDS[:100])
    _, after = shown(text, text.replace("w0 ", "first ").replace("w99", "last"))
    assert after == "first w1 w2 w3 w4 … w95 w96 w97 w98 last"


def test_a_text_without_spaces_is_cut_between_its_characters():
    text = "".join(map(chr, range(0x4E00, 0x4F90)))
    assert shown(text, text[:350] + text[351:])[0] == f"… {text[346:355]} …"


def test_short_texts_and_an_emptied_one_are_shown_from_their_start():
    old, new = "Open from nine to five on every working day", "Open from nine to five on every day"
    assert shown(old, new) == (old, new)
    assert shown(" ".join(WORDS[:50]), "") == (" ".join(WORDS[:50]), "")
