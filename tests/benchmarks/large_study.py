"""What the pages of a study cost the server, at 100,000 evaluations and at 1,000."""

import logging
import os
import time

import django
import numpy as np

from optimizer.records import Evaluation, Generation
from simulators import Estimate
from tests.benchmarks.report import table

SIZES = (1_000, 100_000)
POPULATION = 20
MODEL = """
kind = "function"
name = "Bowl"
[parameters]
a = { value = 0, min = -5, max = 5 }
b = { value = 0, min = -5, max = 5 }
c = { value = 0, min = -5, max = 5 }
[measures]
y = "a^2 + 2 * b^2 + c"
"""


def filled(study, size):
    """Made-up results go through the recorder, which spares the benchmark the search itself."""
    from sitecore.studies.lease import Lease
    from sitecore.studies.recorder import Recorder

    recorder, best = Recorder(Lease.claim(study.pk), study), None
    for number, (a, b, c) in enumerate(
        np.random.default_rng(1).uniform(-5, 5, (size, 3)).tolist(), 1
    ):
        y, generation = Estimate(a**2 + 2 * b**2 + c, 0.1), (number - 1) // POPULATION + 1
        evaluation = Evaluation(number, generation, {"a": a, "b": b, "c": c}, (y,), {"y": y}, 10)
        best = min(best or evaluation, evaluation, key=lambda each: each.objective.value)
        recorder.evaluated(evaluation)
        if number % POPULATION == 0:
            recorder.generation_finished(Generation(generation, number, 10 * number, best, 0, 0))
        if number % 5000 == 0 or number == size - POPULATION:
            recorder.save()
    return recorder


def costs(size, user, entry):
    from django.test import Client

    from sitecore.studies import launching, updates

    document = {"minimize": "y", "strategy": "pso", "stop": {"evaluations": size}}
    study = launching.launch(entry.current, document, user)
    recorder, client = filled(study, size), Client(headers={"host": "localhost"})
    client.force_login(user)
    study.refresh_from_db()

    def get(part):
        return lambda: client.get(study.get_absolute_url() + part)

    jobs = {
        "Storing the last generation": recorder.save,
        "Streaming it": lambda: updates.update_since(study.pk, study.revision),
        "The page": get(""),
        "Its snapshot": lambda: updates.update_since(study.pk, None),
        "The table's last page, sorted by a variable": get("evaluations/?sort=variable2&page=0"),
        "Importance": get("importance/"),
        "CSV": get("download/csv/"),
        "Excel": get("download/xlsx/"),
    }
    seconds = {}
    for name, job in jobs.items():
        started = time.process_time()
        assert getattr(job(), "status_code", 200) == 200
        seconds[name] = time.process_time() - started
    return seconds


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    logging.disable(logging.WARNING)  # That no message server is there to queue the studies.
    from django.core.management import call_command

    from sitecore.accounts.models import User
    from sitecore.catalogue.publishing import publish

    call_command("migrate", verbosity=0)
    user, entry = User.objects.create_user("planner"), publish(MODEL, None)
    # The first round pays for imports and templates.
    _, small, large = (costs(size, user, entry) for size in (100, *SIZES))
    table(
        "Processor seconds on SQLite, by the study's evaluations",
        ["", *(f"{size:,}" for size in SIZES), "Ratio"],
        [[k, f"{small[k]:.3f}", f"{large[k]:.3f}", f"{large[k] / small[k]:.1f}"] for k in small],
    )
