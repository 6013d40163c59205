import math

import pytest

from simulators import Evaluator, ModelError, parse_model
from sitecore.catalogue.publishing import publish, revise
from sitecore.editor.syncing import read

PUMP = """
name = "Pump"
parameters.life = { value = 10, min = 1, max = 20 }
places = { up = 1 }
transitions.fail = { from = "up", delay = "exponential(mean=life)" }
"""
STATION = """
kind = "fault-tree"
top = "dry"
[models]
pump = { catalogue = "Pump", condition = "up == 0" }  # ours
[events]
dry = { model = "pump" }
[analysis]
method = "exact"
horizon = 10
"""


def test_an_inner_model_is_pinned_tunable_and_part_of_the_download(expert, client_for):
    pump = publish(PUMP, expert)
    station = publish(STATION, expert)
    revise(pump, PUMP.replace("value = 10", "value = 1"), expert, based_on=1)

    version = revise(station, station.current.text + "# again\n", expert, based_on=1)
    download = client_for(expert).get(f"/models/{station.pk}/versions/2/download/").text

    assert "version = 1 }  # ours" in version.text
    assert [each.name for each in version.parameter_space.all()] == ["pump_life"]
    assert read(version.text)["problems"] == []
    found = Evaluator(parse_model(download)).evaluate().measures["unreliability"]
    assert found.value == pytest.approx(1 - math.exp(-1))


@pytest.mark.parametrize(
    ("copies", "reference", "complaint"),
    [
        (1, '"Pumps"', 'Did you mean "Pump"'),
        (1, '"Pump", version = 2', "has no version 2"),
        (2, '"Pump"', "several models"),
    ],
)
def test_a_reference_that_fits_no_single_version_is_refused(expert, copies, reference, complaint):
    for _ in range(copies):
        publish(PUMP, expert)

    with pytest.raises(ModelError, match=complaint):
        publish(STATION.replace('"Pump"', reference), expert)
