"""Sensitivity at one point: gradients and elasticities, by differences."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from pydantic import Field

from optimizer.experiments import pairing, values, wording
from optimizer.experiments.base import Experiment, Record, Records, Section, Shift
from optimizer.experiments.bench import Bench, BenchTable, reason
from optimizer.experiments.limits import MAX_SENSITIVITY_PARAMETERS
from optimizer.experiments.pairing import Floats
from optimizer.space import exact, plain
from simulators import Model, ModelError, Parameter
from simulators.errors import located
from simulators.schema import Number, validate

# Noise and a grid of time steps both need a wide step to show a slope.
_STEPS = {"simulation": 0.05, "proxel": 0.05, "exact": 0.001}
_FEWEST_TELLING_BLOCKS = 5
_ESTIMATES = ("gradient", "elasticity", "change_at_low", "change_at_high")


class GradientsTable(BenchTable):
    parameters: list[str] = Field(default_factory=list)
    step: Number | None = Field(None, ge=1e-9, le=0.5)


def has_gradient(parameter: Parameter) -> bool:
    return not isinstance(parameter.value, bool | tuple)


def usual_parameters(model: Model) -> list[str]:
    """The numbers that do not follow from others."""
    return [n for n, p in model.parameters.items() if has_gradient(p) and p.definition is None]


def neighbours(parameter: Parameter, value: float, share: float) -> tuple[float, float]:
    """The values to take a difference between. At a bound, one of them is ``value`` itself."""
    if parameter.choices:
        choices = cast(tuple[float, ...], parameter.choices)
        below = max((choice for choice in choices if choice < value), default=value)
        return below, min((choice for choice in choices if choice > value), default=value)
    least, most = parameter.min, parameter.max
    span = most - least if least is not None and most is not None else 0
    step = exact(share) * exact(abs(value) or span or 1)
    if span and parameter.scale == "linear":
        step = min(step, exact(span) / 2)
    if parameter.step:
        step = max(round(step / exact(parameter.step)), 1) * exact(parameter.step)
    low, high = plain(exact(value) - step), plain(exact(value) + step)
    if least is None or most is None or not least <= value <= most:
        return low, high
    return low if low >= least else value, high if high <= most else value


@dataclass(frozen=True)
class _Centre:
    blocks: list[range]
    replicates: Floats
    warnings: list[str]


class Gradients(Experiment):
    kind = "gradients"
    unit = "parameter"

    def __init__(self, settings: Mapping[str, Any], model: Model) -> None:
        table = validate(GradientsTable, settings)
        self.model, self.bench, self.seed = model, Bench.of(model, table), table.seed
        self.point = {}
        for variable in values.read_variables(model, table.values):
            if variable.size != 1:
                problem = "gradients are taken at one point, so give one value."
                raise ModelError(problem, f"values.{variable.name}")
            self.point[variable.name] = variable.value_at(0)
        self.names = list(dict.fromkeys(table.parameters)) or usual_parameters(model)
        with located("parameters"):
            self._check_names()
        self.size, self.title = len(self.names), "Sensitivity at one point"
        self._step = table.step
        self._centre: _Centre | None = None
        self._lock = threading.Lock()

    def _check_names(self) -> None:
        if not self.names:
            raise ModelError("the model has no parameter that is a number.")
        if len(self.names) > MAX_SENSITIVITY_PARAMETERS:
            raise ModelError(f"choose {MAX_SENSITIVITY_PARAMETERS} parameters at most.")
        for name in self.names:
            values.check_known(self.model, name)
            if not has_gradient(self.model.parameters[name]):
                raise ModelError(f'"{name}" is not a number, and so has no gradient. Sweep it.')

    @property
    def extent(self) -> str:
        return f"{wording.counted(self.size, 'parameter')}, up to {2 * self.size + 1:,} points"

    @property
    def statistical(self) -> bool:
        return self.bench.evaluator.statistical

    def perform(self, index: int, shift: Shift) -> Record:
        name = self.names[index]
        try:
            centre = self._find_centre(shift.part(0, 3))
            value = cast(float, self.model.values(self.point)[name])
            sides = self._sides(name, value, centre, shift.part(1, 3, 2))
        except ModelError as error:
            return {"name": name, "outputs": [], "warnings": [], "error": reason(error)}
        low, high = min(sides), max(sides)
        with np.errstate(all="ignore"):
            gradient = (sides[high] - sides[low]) / (high - low)
            columns = {
                "at": centre.replicates,
                "gradient": gradient,
                "elasticity": gradient * value / centre.replicates,
                "change_at_low": sides[low] - centre.replicates,
                "change_at_high": sides[high] - centre.replicates,
            }
        confidence = self.bench.analysis.confidence
        return {
            "name": name,
            "value": value,
            "low": low,
            "high": high,
            "replications": centre.blocks[-1].stop,
            "outputs": [
                {k: pairing.jackknife(c[:, i], confidence).to_json() for k, c in columns.items()}
                for i in range(len(self.bench.outputs))
            ],
            "warnings": [*centre.warnings, *self._doubts(name, sides[high] - sides[low], centre)],
            "error": None,
        }

    def _find_centre(self, shift: Shift) -> _Centre:
        with self._lock:
            if self._centre is None:
                bench, blocks, warnings = self.bench, [range(1)], []
                count = bench.analysis.fixed_replications if self.statistical else None
                if count is None:
                    pilot = bench.evaluate(self.point, self.seed, shift.part(0, 2))
                    count = pilot.replications
                    warnings = [*pilot.sample.warnings, *bench.estimates(pilot)[1]]
                    shift = shift.part(1, 2)
                if self.statistical:
                    blocks = pairing.blocks_for(count)
                found = pairing.replicates(bench, self.point, self.seed, blocks, shift)
                self._centre = _Centre(blocks, found, warnings)
            return self._centre

    def _sides(self, name: str, value: float, centre: _Centre, shift: Shift) -> dict[float, Floats]:
        """The outputs at the value, and at those of its neighbours that the model can take."""
        parameter = self.model.parameters[name]
        share = self._step or _STEPS.get(self.bench.evaluator.solver.method, _STEPS["simulation"])
        attempts = [neighbours(parameter, value, share)]
        if isinstance(value, int) and not parameter.tunable:
            # It may be a count of tokens or of servers, which fails at any fraction.
            step = max(round(share * abs(value)), 1)
            attempts.append((value - step, value + step))
        sides = {value: centre.replicates}
        fault = ModelError("its range leaves no room for a step.")
        for attempt in attempts:
            for position, other in enumerate(attempt):
                if other == value:
                    continue
                point, part = self.point | {name: other}, shift.part(position, 2)
                try:
                    found = pairing.replicates(self.bench, point, self.seed, centre.blocks, part)
                except ModelError as error:
                    fault = error
                    continue
                if np.isfinite(found[0]).any():
                    sides[other] = found
                else:
                    fault = ModelError(f"no output has a value at {wording.value_text(other)}.")
            if len(sides) > 1:
                return sides
        raise fault

    def _doubts(self, name: str, differences: Floats, centre: _Centre) -> Iterator[str]:
        for index, output in enumerate(self.bench.outputs if self.statistical else ()):
            count = pairing.telling_blocks(differences[:, index], centre.replicates[0, index])
            if 0 < count < _FEWEST_TELLING_BLOCKS:
                yield (
                    f"The step in {name} changed {output.name} in very few replications, so its "
                    "interval may be too narrow. Use more replications or a larger step."
                )

    def summary(self, records: Records) -> dict[str, Any]:
        names = [output.name for output in self.bench.outputs]
        rows = [
            {
                **record,
                "label": self.model.parameters[record["name"]].label,
                "unit": self.model.parameters[record["name"]].unit,
                "outputs": dict(zip(names, record["outputs"], strict=False)),
            }
            for _, record in sorted(records.items())
        ]
        faults = [f"{row['label']} has no gradient: {row['error']}" for row in rows if row["error"]]
        doubts = wording.commonest(text for row in rows for text in row["warnings"])
        heading = {"kind": self.kind, **self.bench.heading(), "point": self.point}
        return heading | {"parameters": rows, "warnings": wording.commonest(faults) + doubts}

    def findings(self, summary: Mapping[str, Any]) -> list[Section]:
        rows = [row for row in summary["parameters"] if not row["error"]]
        return [self._ranking(index, rows) for index in range(len(self.bench.outputs)) if rows]

    def _ranking(self, index: int, rows: list[Record]) -> Section:
        output = self.bench.outputs[index]
        pairs = [(row, row["outputs"][output.name]) for row in rows]
        pairs.sort(
            key=lambda p: [-abs(p[1][key]["value"] or 0) for key in ("elasticity", "gradient")]
        )
        table = [
            [
                wording.titled(row["label"], row["unit"]),
                wording.value_text(row["value"]),
                f"{wording.value_text(row['low'])} to {wording.value_text(row['high'])}"
                + (" (one-sided)" if row["value"] in (row["low"], row["high"]) else ""),
                *(wording.estimate_text(found[key], digits=4) for key in _ESTIMATES[:2]),
            ]
            for row, found in pairs
        ]
        here = wording.estimate_text(pairs[0][1]["at"], output.unit)
        clear = next((pair for pair in pairs if _is_clear(pair[1]["gradient"])), None)
        verdict = _lead(*clear) if clear else "No parameter has a clear effect on it."
        columns = ["Parameter", "Value", "Moved from", "Gradient", "Elasticity"]
        return Section(f"{output.label} is {here} here. {verdict}", columns, table, index)

    def sheet(self, summary: Mapping[str, Any]) -> list[list[Any]]:
        pairs = [heading for key in _ESTIMATES for heading in (key, f"{key} half_width")]
        rows: list[list[Any]] = [["output", "parameter", "value", "low", "high", *pairs, "error"]]
        for output in self.bench.outputs:
            for row in summary["parameters"]:
                found = [row["outputs"].get(output.name, {}).get(key, {}) for key in _ESTIMATES]
                cells = [each.get(key) for each in found for key in ("value", "half_width")]
                place = [row.get(key) for key in ("name", "value", "low", "high")]
                rows.append([output.name, *place, *cells, row["error"]])
        return rows


def _is_clear(estimate: Record) -> bool:
    return abs(estimate["value"] or 0) > (estimate["half_width"] or 0)


def _lead(row: Record, found: Record) -> str:
    verb = "raises" if found["gradient"]["value"] > 0 else "lowers"
    relative = bool(found["elasticity"]["value"])
    estimate = found["elasticity" if relative else "gradient"]
    size = wording.estimate_text(estimate | {"value": abs(estimate["value"])}, digits=3)
    if not relative:
        return f"Raising {row['label']} by 1 {verb} it by {size}."
    size = f"({size})" if "±" in size else size
    return f"The strongest clear effect is that of {row['label']}: 1% more {verb} it by {size}%."
