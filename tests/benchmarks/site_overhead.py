"""A study through the site against the command line, and what each server spends on a worker."""

import json
import statistics
import time
from datetime import datetime

import optimizer
import simulators
from simulators.cores import usable_cores
from tests.benchmarks.report import table
from tests.processes import cpu_seconds
from tests.team import both_set_ups

SECONDS_AN_EVALUATION = 0.2
ROUNDS = 3
MODEL = next(path for path in simulators.example_paths() if path.stem == "maintenance")
SEARCHES = {
    "`pso`, 80 evaluations": {"strategy": {"name": "pso"}, "stop": {"evaluations": 80}},
    "`annealing`, 80 evaluations": {"strategy": {"name": "annealing"}, "stop": {"evaluations": 80}},
}


def calibrated(search):
    """With as many replications as make its evaluations take the wanted time on average."""
    simulators.warm_up()
    model = simulators.load_model(MODEL)
    trial = optimizer.run_study(
        optimizer.Study.from_document(search | {"analysis": {"replications": 1000}}, model)
    ).to_json()
    replications = 1000 * SECONDS_AN_EVALUATION * trial["evaluations"] / trial["cpu_seconds"]
    return search | {"analysis": {"replications": int(round(replications, -2))}}


def on_the_command_line(team, document):
    """Its own count of seconds, which leaves its start-up out."""
    file = team.folder / "study.json"
    file.write_text(json.dumps({"format": 1, "model": str(MODEL), **document}))
    return json.loads(team.site.run("optimize", file, "--json").stdout)


def through_the_site(team, *documents):
    team.delete_studies()
    launched = [team.launch(document) for document in documents]
    while not all(team.study(pk)["has_ended"] for pk in launched):
        time.sleep(2)
    return [team.study(pk) for pk in launched]


def seconds_of(study):
    """From the launch to the stored answer."""
    start, end = (datetime.fromisoformat(study[key]) for key in ("created_at", "ended_at"))
    return (end - start).total_seconds()


def compare(team, document):
    alone, served, each = [], [], []
    for _ in range(ROUNDS):
        result = on_the_command_line(team, document)
        (study,) = through_the_site(team, document)
        assert study["result"]["best"] == result["best"]
        alone.append(result["seconds"])
        each.append(result["cpu_seconds"] / result["evaluations"])
        served.append(seconds_of(study))
    alone, served = statistics.mean(alone), statistics.mean(served)
    return (
        f"{statistics.mean(each):.2f} s",
        f"{alone:.1f} s",
        f"{served:.1f} s",
        f"{served / alone:.2f}",
    )


def costs(team, document):
    """With a study on every worker, which makes the most writes."""
    parts = {"workers": [worker.process for worker in team.workers()]}
    parts["Redis"] = [team.servers.redis.process.pid] if team.servers else team.running("valkey")
    parts["PostgreSQL"] = [team.servers.postgres.process.pid] if team.servers else []

    def spent():
        return {part: sum(map(cpu_seconds, pids)) for part, pids in parts.items()}

    team.delete_studies()
    before = spent()
    studies = through_the_site(team, *(document | {"seed": seed} for seed in range(team.size)))
    used = {part: seconds - before[part] for part, seconds in spent().items()}
    simulated = sum(study["result"]["cpu_seconds"] for study in studies)
    used["workers"] -= simulated
    shares = {part: seconds / simulated for part, seconds in used.items()}
    return [f"{share:.1%} ({1 / share:.0f})" if share else "" for share in shares.values()]


def main():
    documents = {name: calibrated(search) for name, search in SEARCHES.items()}
    times, shares = [], []
    for database, team in both_set_ups(workers=usable_cores()):
        times += [(name, database, *compare(team, each)) for name, each in documents.items()]
        shares.append((database, *costs(team, next(iter(documents.values())))))
    table(
        f"A study at {SECONDS_AN_EVALUATION} s an evaluation, on {usable_cores()} cores",
        ["Search", "Site on", "An evaluation", "Command line", "Site", "Ratio"],
        times,
    )
    table(
        "Processor time for each second simulated (and the workers that would fill one core)",
        ["Site on", "The study's job, beside simulating", "Redis", "PostgreSQL"],
        shares,
    )
