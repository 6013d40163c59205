"""A plain, slow simulator that shares no code with the product. It looks at everything, always.

A net is a dict of places and a list of `Step`s, whose numbers may be functions of the marking.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(eq=False)
class Step:
    name: str
    inputs: dict
    outputs: dict
    inhibitors: dict
    guard: Callable = lambda marking: True
    delay: Callable | None = None  # of the marking and a random generator
    rate: Callable | None = None  # of the marking
    priority: int = 1
    weight: int = 1
    servers: float = 1
    resumes: bool = False
    resets: list = field(default_factory=list)

    def degree(self, marking):
        if not self.guard(marking) or any(marking[p] >= n for p, n in self.inhibitors.items()):
            return 0
        needs = {place: count(marking) for place, count in self.inputs.items()}
        return min([self.servers, *(marking[p] // n for p, n in needs.items() if n)])


def simulate(places, steps, horizon, rng):
    """Each place's integral over time, then each step's firings."""
    marking, now = dict(places), Fraction(0)
    areas, firings = dict.fromkeys(places, 0.0), {step.name: 0 for step in steps}
    running = {step.name: [] for step in steps}
    suspended = {step.name: [] for step in steps}
    while True:
        times = {}
        for step in steps:
            degree, clocks, aside = step.degree(marking), running[step.name], suspended[step.name]
            if step.delay:
                while len(clocks) > degree:
                    waiting = [due for due in clocks if due > now] or clocks
                    newest = max(i for i, due in enumerate(clocks) if due == waiting[-1])
                    left = clocks.pop(newest) - now
                    if step.resumes:
                        aside.append(left)
                while len(clocks) < degree:
                    clocks.append(now + (aside.pop() if aside else step.delay(marking, rng)))
                times[step] = min(clocks, default=math.inf)
            elif step.rate:
                # Without memory, an exponential delay may as well be drawn anew after each firing.
                rate = degree * step.rate(marking)
                times[step] = now + rng.expovariate(rate) if rate else math.inf
            else:
                times[step] = now if degree else math.inf
        due = min(*times.values(), horizon)
        for place in marking:
            areas[place] += marking[place] * float(due - now)
        now = due
        if now == horizon:
            return [*areas.values(), *firings.values()]

        ranks = {s: (not (s.delay or s.rate), s.priority) for s in steps if times[s] == now}
        rivals = [step for step, rank in ranks.items() if rank == max(ranks.values())]
        [step] = rng.choices(rivals, [rival.weight for rival in rivals])
        changes = [(place, -count(marking)) for place, count in step.inputs.items()]
        for place, change in changes + [(p, count(marking)) for p, count in step.outputs.items()]:
            marking[place] += change
        firings[step.name] += 1
        if step.delay:
            running[step.name].remove(now)
        for name in step.resets:
            running[name], suspended[name] = [], []
