"""Stands in for a worker: fills the studies, and keeps the large one running until told."""

import json
import select
import statistics
import sys
from collections import defaultdict
from contextlib import ExitStack

from sitecore.accounts.models import User
from sitecore.catalogue.publishing import publish
from sitecore.studies import updates
from sitecore.studies.models import Study
from tests.made_up import LARGEST_FRONT, MODEL, Search
from tests.visiting import timed

SMALL, LARGE = 1_000, 100_000
GENERATIONS_TIMED = 40
_SAVE_SECONDS = 0.25


def costs_of_a_generation(*searches):
    """The searches take turns, so that whatever else the machine does slows them alike."""
    seconds = defaultdict(lambda: [[] for _ in searches])
    for _ in range(GENERATIONS_TIMED):
        for index, search in enumerate(searches):
            pk = search.study.pk
            before = Study.objects.get(pk=pk).revision
            search.add_generation()
            seconds["Storing a generation"][index].append(timed(search.save))
            seconds["Streaming it"][index].append(timed(updates.update_since, pk, before))
    for index, search in enumerate(searches):
        snapshots = [timed(updates.update_since, search.study.pk, None) for _ in range(3)]
        seconds["A new page's snapshot"][index] = snapshots
    return {name: list(map(statistics.median, each)) for name, each in seconds.items()}


def serve(shapes):
    entry, heartbeats = publish(MODEL, None), ExitStack()

    def search(size, **shape):
        owner = User.objects.create(username=f"planner{size}-{Study.objects.count()}")
        started = Search(entry, owner, size, **shape)
        heartbeats.enter_context(started.lease.kept_alive())
        return started

    sys.stdin.readline()
    with heartbeats:
        warm_up, others = search(100).fill(100).finish(), []
        if shapes:
            others.append(search(LARGE, population=1).fill(LARGE).finish())
            others.append(search(LARGE, trade_off=True).fill(LARGE - LARGEST_FRONT).finish())
        large = search(LARGE)
        large.fill(LARGE - GENERATIONS_TIMED * large.population)
        small = search(SMALL)
        costs = costs_of_a_generation(small, large)
        studies = [warm_up, small.fill(SMALL).finish(), large.study, *others]
        print(json.dumps([costs, [study.pk for study in studies]]), flush=True)
        while not select.select([sys.stdin], [], [], _SAVE_SECONDS)[0]:
            large.add_generation()
            large.save()
        print(large.finish().pk, flush=True)
