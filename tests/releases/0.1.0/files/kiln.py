"""An outside simulator that can be held up, so that work is caught in the middle."""

import os
import random
import time
from pathlib import Path


def simulate(parameters, seed, replications):
    """While the file named by KILN_GATE exists, a hot kiln gives no answer."""
    gate = os.environ.get("KILN_GATE")
    while gate and parameters["heat"] > 1000 and Path(gate).exists():
        time.sleep(0.1)
    time.sleep(0.05)
    return {"scrap": 2 + ((parameters["heat"] - 1040) / 100) ** 2 + random.Random(seed).random()}
