"""How long a study waits: for its first results on a busy site, and for a worker after a fault."""

import time
from collections import defaultdict

from tests.benchmarks.report import table
from tests.faults import disturbances, studies
from tests.processes import eventually
from tests.team import both_set_ups

TRIES = 3
MANY_WORKERS = 8
CROWDS = {
    "Idle workers": [],
    "One long study on both workers": [studies.endless],
    "Two long studies": [studies.endless] * 2,
    "Ten long studies": [studies.endless] * 10,
    "Two studies, each in one endless task": [studies.one_endless_task] * 2,
}


def first_results(team, crowd):
    """The slowest of a few tries."""
    team.delete_studies()
    for seed, study in enumerate(crowd):
        team.launch(study(seed))
    waits = []
    for seed in range(TRIES):
        time.sleep(1 + len(crowd) * (seed == 0))
        started = time.monotonic()
        pk = team.launch(studies.SMALL | {"seed": 100 + seed})
        eventually(lambda pk=pk: team.evaluations_of(pk))
        waits.append(time.monotonic() - started)
    return max(waits)


def next_result(team, disturbance):
    """Restarts included."""
    team.delete_studies()
    pk = team.launch(studies.endless(seed=1))
    eventually(lambda: team.evaluations_of(pk) > 30)
    started = time.monotonic()
    with disturbance(team):
        reached = team.evaluations_of(pk)
        # A whole batch more, since a helper's lost task holds up only the end of one.
        eventually(lambda: team.evaluations_of(pk) > reached + studies.BATCH)
        seconds = time.monotonic() - started
    team.muster()
    team.settled()
    return seconds


def main():
    databases, crowds, faults = [], defaultdict(list), defaultdict(list)
    for database, team in both_set_ups():
        databases.append(database)
        for name, crowd in CROWDS.items():
            crowds[name].append(f"{first_results(team, crowd):.1f}")
        for each in disturbances.ON_SERVERS:
            applies = team.servers or each in disturbances.ON_ONE_MACHINE
            name = each.__name__.replace("_", " ").capitalize().replace("sql", "SQL")
            faults[name].append(f"{next_result(team, each):.1f}" if applies else "")
    for _, team in both_set_ups(workers=MANY_WORKERS):
        seconds = first_results(team, [studies.endless] * MANY_WORKERS)
        crowds[f"{MANY_WORKERS} long studies on {MANY_WORKERS} workers"].append(f"{seconds:.1f}")
    for title, rows in (
        ("Seconds from the launch of a small study to its first result", crowds),
        ("Seconds from a fault until the study has stored another generation", faults),
    ):
        table(title, ["", *databases], [(name, *cells) for name, cells in rows.items()])
