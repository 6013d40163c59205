"""Databases and backups that are behind this release, or ahead of it."""

import os
import re
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from sitecore.backups import archive, updating
from tests.releases import RELEASES
from tests.releases.contents import contents_of
from tests.site_process import Site

OLD_STEP = ["catalogue", "0001_initial"]


@pytest.fixture(scope="module")
def old_data(tmp_path_factory):
    """A full site, taken back to before models could be archived."""
    site = Site(tmp_path_factory.mktemp("old"))
    for command in (["restore", RELEASES[-1] / "site.backup"], ["manage", "migrate", *OLD_STEP]):
        assert site.run(*command).returncode == 0
    shutil.rmtree(site.folder / "data" / "backups")
    return site.folder / "data"


@pytest.fixture
def old(old_data, new_site):
    site = new_site(workers=0)
    shutil.copytree(old_data, site.folder / "data")
    return site


def query(site, statement):
    with closing(sqlite3.connect(site.folder / "data" / "netune.sqlite3")) as database, database:
        return database.execute(statement).fetchall()


def test_an_old_backup_restores_to_what_an_update_gives(old, new_site, site_settings, done):
    done(old, "backup", backup := old.folder / "old.backup")
    assert archive.verify(backup).release is None
    done(old, "manage", "migrate")
    site = new_site(settings=site_settings())

    done(site, "restore", backup)

    assert contents_of(site) == contents_of(old)
    done(site, "manage", "migrate", "--check")


def test_a_start_backs_up_before_it_migrates_and_only_then(old, new_site, done):
    steps = query(old, "SELECT app, name FROM django_migrations ORDER BY app, name")

    old.start().stop()

    path = re.search(r"first backed up to (\S+)", old.output)[1]
    assert "backed up" not in done(old, "manage", "migrate")
    (backup,) = (old.folder / "data" / "backups").iterdir()
    assert (str(backup), archive.verify(backup).migrations) == (path, steps)
    assert "Restored 4 people" in done(new_site(), "restore", backup)


def test_a_new_database_needs_no_backup(new_site, done):
    assert "backed up" not in done(new_site(), "manage", "migrate")


def test_nothing_is_migrated_without_a_backup(old, refused):
    (old.folder / "data" / "backups").write_text("in the way")
    steps = query(old, "SELECT * FROM django_migrations")

    assert "was not updated, because a backup" in refused(old, "manage", "migrate")
    assert query(old, "SELECT * FROM django_migrations") == steps


def test_a_newer_database_is_refused_until_a_backup_replaces_it(old, sample, done, refused):
    query(old, "INSERT INTO django_migrations VALUES (999, 'studies', '9999_later', '2100-01-01')")

    for command in (["manage", "migrate"], ["backup"]):
        assert "A newer release of Netune has updated" in refused(old, *command)
    assert "is from a newer release. Add --replace" in refused(old, "restore", sample)

    assert "is kept in" in done(old, "restore", sample, "--replace")
    done(old, "manage", "migrate")


@pytest.mark.parametrize(
    ("states", "kept"),
    [("abcdefg", [2, 3, 4, 5, 6]), ("abbbbbbb", [0, 7])],
    ids=["many updates", "one that keeps failing"],
)
def test_the_last_five_states_are_kept(tmp_path, states, kept):
    (tmp_path / "by hand.backup").touch()
    for number, state in enumerate(states):
        now = datetime.now(UTC)
        header = archive.Header(
            release=None, created_at=now, migrations=[("app", state)], secret_key=""
        )
        with (path := tmp_path / f"before-update-{number}.backup").open("wb") as file:
            archive.write(file, header, [])
        os.utime(path, (number, number))

    updating._thin_out(tmp_path)

    names = {"by hand.backup", *(f"before-update-{number}.backup" for number in kept)}
    assert {path.name for path in tmp_path.iterdir()} == names
