"""The launch form. All it does is write a study document, as a study file would hold it."""

from typing import Any

from django import forms
from django.http import QueryDict

import optimizer
from optimizer.stopping import default_evaluations
from optimizer.strategies import DEFAULT_STRATEGY, STRATEGIES
from optimizer.variables import build_space
from simulators import Model, ModelError
from sitecore.studies.forms.numbers import NumberField
from sitecore.studies.forms.ranges import RangeForm
from sitecore.studies.forms.strategies import StrategyForm

LARGEST_BUDGETS = {"evaluations": 1_000_000, "minutes": 7 * 24 * 60}


class LaunchForm(forms.Form):
    goal = forms.ChoiceField(label="Objective", widget=forms.RadioSelect)
    budget = NumberField(label="Budget")
    budget_unit = forms.ChoiceField(
        choices=[("evaluations", "evaluations"), ("minutes", "minutes")],
        widget=forms.Select({"aria-label": "Unit of the budget"}),
    )
    strategy = forms.ChoiceField(
        choices=[(name, strategy.label) for name, strategy in STRATEGIES.items()],
        initial=DEFAULT_STRATEGY,
    )
    seed = forms.IntegerField(
        initial=1,
        min_value=0,
        widget=forms.TextInput({"inputmode": "numeric"}),
        help_text="The same seed repeats a study exactly. Another gives a second opinion.",
    )

    document: dict[str, Any]
    """Set once the form is valid."""

    def __init__(self, model: Model, data: QueryDict | None) -> None:
        super().__init__(data)
        self._model = model
        tunable = [name for name, parameter in model.parameters.items() if parameter.tunable]
        self.ranges = [
            RangeForm(model, name, data, prefix=f"range{index}", optional=len(tunable) > 1)
            for index, name in enumerate(tunable)
        ]
        # Only the chosen strategy's settings are checked, but all keep what was typed.
        self.strategies = {name: StrategyForm(each, data) for name, each in STRATEGIES.items()}
        self.goals = _goals(model)
        goal = self.fields["goal"]
        assert isinstance(goal, forms.ChoiceField)
        goal.choices = self.goals
        if self.can_launch:
            goal.initial = self.goals[0][0]
            self.fields["budget"].initial = default_evaluations(build_space(model, None))

    @property
    def can_launch(self) -> bool:
        return bool(self.ranges and self.goals)

    @property
    def shows_more(self) -> bool:
        """Whether the tucked-away part holds an error."""
        settings = self.strategies.get(self["strategy"].value())
        return bool(
            self["seed"].errors or self["strategy"].errors or (settings and settings.errors)
        )

    def clean(self) -> None:
        self._check_budget()
        varied = [row for row in self.ranges if row.is_varied]
        if not varied:
            self.add_error(None, "Tick at least one parameter to vary.")
        if self.errors:
            return
        settings = self.strategies[self.cleaned_data["strategy"]]
        if not all(part.is_valid() for part in (*varied, settings)):
            raise forms.ValidationError(_SEE_BELOW)
        key, _, name = self.cleaned_data["goal"].partition(":")
        budget = self.cleaned_data["budget"]
        in_minutes = self.cleaned_data["budget_unit"] == "minutes"
        self.document = {
            "format": 1,
            key: name,
            "seed": self.cleaned_data["seed"],
            "variables": {row.whole.name: row.entry for row in varied},
            "strategy": settings.table,
            "stop": {"seconds": 60 * budget} if in_minutes else {"evaluations": budget},
        }
        try:
            optimizer.Study.from_document(self.document, self._model)
        except ModelError as error:
            self._place(error, settings)

    def _check_budget(self) -> None:
        budget, unit = self.cleaned_data.get("budget"), self.cleaned_data.get("budget_unit")
        if budget is None or unit is None:
            return
        if budget <= 0:
            self.add_error("budget", "The budget must be above 0.")
        elif budget > LARGEST_BUDGETS[unit]:
            self.add_error("budget", f"A study may take at most {LARGEST_BUDGETS[unit]:,} {unit}.")
        elif unit == "evaluations" and not isinstance(budget, int):
            self.add_error("budget", "Enter a whole number.")

    def _place(self, error: ModelError, settings: StrategyForm) -> None:
        """Show the optimizer's objection at the field that caused it."""
        table, key, *_ = [*(error.where or "").split("."), ""]
        rows = {row.whole.name: row for row in self.ranges}
        if table == "variables" and key in rows:
            rows[key].add_error(None, error.problem)
        elif table == "strategy":
            settings.add_error(key if key in settings.fields else None, error.problem)
        elif table == "seed":
            self.add_error("seed", error.problem)
        else:
            raise forms.ValidationError(str(error))
        raise forms.ValidationError(_SEE_BELOW)


_SEE_BELOW = "The study has not started. See what is marked below."


def _goals(model: Model) -> list[tuple[str, str]]:
    """The expert's objectives or, if there are none, each measure in either direction."""
    if model.objectives:
        return [
            (f"objective:{name}", each.label or name) for name, each in model.objectives.items()
        ]
    return [
        (f"{sense}:{name}", f"{word} {measure.label or name}")
        for name, measure in model.measures.items()
        for sense, word in (("minimize", "Lowest"), ("maximize", "Highest"))
    ]
