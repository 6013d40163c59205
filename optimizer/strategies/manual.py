"""Writes docs/strategies.md: ``python -m optimizer.strategies.manual > docs/strategies.md``."""

from typing import Any

from optimizer.strategies import DEFAULT_STRATEGY, STRATEGIES
from optimizer.strategies.settings import Setting, describe_settings

_HEAD = f"""\
<!-- Generated: python -m optimizer.strategies.manual > docs/strategies.md -->
# Strategies

A strategy decides which points a [study](studies.md) tries. Name it in the study file, with any
settings that you want to change. The default is `{DEFAULT_STRATEGY}`. Every strategy works on
stepped, continuous and listed values, and tries the study's `start` points first.

```toml
[strategy]
name = "ga"
population = 35
selection = "rank"                              # one operator,
crossover = {{ one-point = 0.5, uniform = 0.5 }}  # or a mix by share
```
"""

_FOOT = """
## Adding a strategy

Subclass `Strategy` in a module of `optimizer/strategies/` and list the class in that package's
`__init__.py`. Its fields become its file keys, its form and its section of this page, and the
contract tests in `tests/optimizer/test_contract.py` run on it.

Its `search` method is a generator that yields one generation of requests and is sent their scores,
which are always to be minimised. The engine takes care of the cache, constraints, failures, budgets
and resuming. `optimizer/strategies/base.py` states the contract.

```python
def search(self, context: Context) -> Steps[None]:
    while True:
        points = context.first_points(10)
        scores = yield context.requests(points)
        best = min(zip(points, scores), key=lambda pair: pair[1].rank)[0]
        yield "Looking closer."  # a note for the study's log
        nearby = replace(context, space=context.space.around(best, 0.1), start=(best,))
        yield from for_generations(ParticleSwarm().search(nearby), 5)
```
"""


def manual() -> str:
    sections = []
    for name, strategy in STRATEGIES.items():
        lines = [f"\n## {strategy.label}: `{name}`\n", f"{strategy.summary}\n"]
        lines += ["| key | meaning | values | default |", "| --- | --- | --- | --- |"]
        lines += [
            f"| `{s.key}` | {s.help} | {_values(s)} | {_default(s.default)} |"
            for s in describe_settings(strategy)
        ]
        sections.append("\n".join(lines) + "\n")
    return _HEAD + "".join(sections) + _FOOT


def _values(setting: Setting) -> str:
    if setting.kind == "boolean":
        return "`true`, `false`"
    if setting.choices:
        mix = ", or a mix" if setting.kind == "shares" else ""
        return ", ".join(f"`{choice}`" for choice in setting.choices) + mix
    return f"{setting.min:,g} to {setting.max:,g}"


def _default(value: Any) -> str:
    if isinstance(value, dict):
        if len(value) == 1:
            return _default(next(iter(value)))
        return ", ".join(f"`{name}` {share:g}" for name, share in value.items())
    if isinstance(value, str | bool):
        return f"`{str(value).lower()}`"
    return "automatic" if value is None else f"{value:g}"


if __name__ == "__main__":
    print(manual(), end="")
