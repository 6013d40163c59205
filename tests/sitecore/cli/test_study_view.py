from dataclasses import replace

from optimizer import run_study
from sitecore.cli.study_view import print_result, warnings_of
from tests.optimizer.helpers import function_model, study_of


def test_a_point_worse_than_the_current_settings_is_not_called_the_best(capsys):
    study = study_of(function_model("x^2 + y^2"), variables={"x": [2, 3]}, strategy="grid")
    print_result(study, run_study(study))
    assert capsys.readouterr().out.startswith("The search's pick, which is worse than the current")


def test_a_warning_on_some_of_the_runs_names_their_seeds():
    result = run_study(study_of(stop={"evaluations": 2}))
    runs = [
        replace(result, seed=1, warnings=("A.",)),
        replace(result, seed=2, warnings=("A.", "B.")),
    ]
    assert warnings_of(runs) == ["A.", "B. (Seed 2.)"]
