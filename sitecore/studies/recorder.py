"""Storing what a running study finds: the optimizer's log and observer, on the database.

Results are gathered and written together a few times a second, so cheap evaluations do not pay
for a commit each. What a crash loses is computed again, with the same outcome.
"""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from optimizer import records
from optimizer.goals import Objective
from optimizer.work import Outcome
from sitecore.studies.lease import Lease
from sitecore.studies.models import Entry, Evaluation, Generation, Note, Study, TaskOutcome

_SAVE_SECONDS = 0.25
# With nothing new but the clock, a page is updated this often.
_IDLE_SAVE_SECONDS = 1.0
_KEYS_A_QUERY = 500


class Recorder(records.Observer):
    def __init__(self, lease: Lease, objective: Objective) -> None:
        self._lease = lease
        self._objective = objective
        self._outcomes: dict[str, Outcome] = {}
        self._entries: dict[type[Entry], dict[int, Entry]] = {
            table: {} for table in (Evaluation, Generation, Note)
        }
        self._progress: records.Progress | None = None
        self._saved_at = -math.inf
        self._replaying = True
        self._log_was_empty = not TaskOutcome.objects.filter(study=lease.study_id).exists()
        self._added: set[str] = set()

    @property
    def new_outcomes(self) -> int:
        return len(self._added)

    @property
    def replaying(self) -> bool:
        """Whether the engine is still retelling what earlier drivers stored."""
        return self._replaying

    def find(self, keys: Sequence[str]) -> Mapping[str, Outcome]:
        found = {key: self._outcomes[key] for key in keys if key in self._outcomes}
        if self._log_was_empty:
            keys = [key for key in keys if key in self._added]
        for start in range(0, len(keys), _KEYS_A_QUERY):
            rows = TaskOutcome.objects.filter(
                study=self._lease.study_id, key__in=keys[start : start + _KEYS_A_QUERY]
            )
            for key, text in rows.values_list("key", "outcome_json"):
                found[key] = Outcome.from_json(json.loads(text))
        return found

    def add(self, key: str, outcome: Outcome) -> None:
        self._outcomes[key] = outcome
        self._added.add(key)

    def evaluated(self, evaluation: records.Evaluation) -> None:
        estimate = evaluation.objective if evaluation.feasible and not evaluation.stream else None
        score = self._objective.score(estimate.value) if estimate else None
        self._gather(Evaluation, evaluation.to_json(), score=score)

    def generation_finished(self, generation: records.Generation) -> None:
        self._gather(Generation, generation.to_json())

    def noted(self, note: records.Note) -> None:
        self._gather(Note, note.to_json())

    def progressed(self, progress: records.Progress) -> None:
        self._progress = progress
        wait = _SAVE_SECONDS if self._outcomes else _IDLE_SAVE_SECONDS
        if time.monotonic() - self._saved_at >= wait:
            self.save()

    def save(self) -> None:
        with self.saving():
            pass

    @contextmanager
    def saving(self) -> Iterator[Study]:
        """Write all that was gathered. Changes to the study join the same transaction."""
        with self._lease.writing() as study:
            if self._replaying:
                self._reconcile(study)
            self._write(study)
            yield study
        self._outcomes.clear()
        for entries in self._entries.values():
            entries.clear()
        self._replaying = False
        self._saved_at = time.monotonic()

    def _gather(self, table: type[Entry], record: dict[str, Any], **columns: Any) -> None:
        self._entries[table][record["number"]] = table(
            study_id=self._lease.study_id,
            number=record["number"],
            record_json=json.dumps(record),
            **columns,
        )

    def _reconcile(self, study: Study) -> None:
        """A replay tells everything again. Write none of it twice, unless it went another way."""
        stored = {
            table: dict(
                table._default_manager.filter(study=study).values_list("number", "record_json")
            )
            for table in self._entries
        }
        if self._diverged(stored[Evaluation]):
            study.rewritten_at_revision = study.revision
            for table in self._entries:
                table._default_manager.filter(study=study).delete()
            return
        for table, entries in self._entries.items():
            for number, text in stored[table].items():
                if number in entries and entries[number].record_json == text:
                    del entries[number]

    def _diverged(self, stored: Mapping[int, str]) -> bool:
        retold = self._entries[Evaluation]
        return any(
            number not in retold
            or (
                retold[number].record_json != text
                and retold[number].record["parameters"] != json.loads(text)["parameters"]
            )
            for number, text in stored.items()
        )

    def _write(self, study: Study) -> None:
        TaskOutcome.objects.bulk_create(
            (
                TaskOutcome(study=study, key=key, outcome_json=json.dumps(outcome.to_json()))
                for key, outcome in self._outcomes.items()
            ),
            ignore_conflicts=True,
        )
        for table, entries in self._entries.items():
            for entry in entries.values():
                entry.revision = study.revision
            own_columns = ["score"] if table is Evaluation else []
            table._default_manager.bulk_create(
                entries.values(),
                update_conflicts=True,
                unique_fields=["study", "number"],
                update_fields=["record_json", "revision", *own_columns],
            )
        if self._outcomes:
            study.lost_drivers = 0
        if self._progress:
            study.progress = self._progress.to_json()
        leader = study.evaluations.filter(score__isnull=False).order_by("score", "number").first()
        study.leader_json = leader.record_json if leader else "null"
