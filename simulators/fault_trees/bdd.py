"""Reduced ordered binary decision diagrams (Bryant, 1986), built within a budget of steps."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from enum import Enum, auto

FALSE, TRUE = 0, 1
TERMINAL_LEVEL = sys.maxsize
_STEPS_BETWEEN_PULSES = 20_000


class OutOfStepsError(Exception):
    """The budget is spent."""


class Budget:
    """Counts steps, and gives a sign of life now and then, through which work can be stopped."""

    def __init__(self, steps: int, pulse: Callable[[], None]) -> None:
        self._left = steps
        self._pulse = pulse
        self._until_pulse = _STEPS_BETWEEN_PULSES

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        self._until_pulse -= steps
        if self._left < 0:
            raise OutOfStepsError
        if self._until_pulse < 0:
            self._until_pulse = _STEPS_BETWEEN_PULSES
            self._pulse()


class Operator(Enum):
    AND = auto()
    OR = auto()
    XOR = auto()


class Nodes:
    """Nodes are numbers, each larger than those of its children. Level 0 is tested first."""

    def __init__(self) -> None:
        self.level = [TERMINAL_LEVEL, TERMINAL_LEVEL]
        self.low = [FALSE, TRUE]
        self.high = [FALSE, TRUE]
        self._known: dict[int, int] = {}

    def unique(self, level: int, low: int, high: int) -> int:
        node = self._known.setdefault(level << 64 | low << 32 | high, len(self.level))
        if node == len(self.level):
            self.level.append(level)
            self.low.append(low)
            self.high.append(high)
        return node

    def below(self, root: int) -> list[int]:
        """The inner nodes that `root` leads to, children first."""
        seen, pending = {FALSE, TRUE}, [root]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                pending += (self.low[node], self.high[node])
        return sorted(seen)[2:]


class Builder(Nodes):
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self._budget = budget

    def variable(self, level: int) -> int:
        return self.unique(level, FALSE, TRUE)

    def fold(self, operator: Operator, operands: Sequence[int]) -> int:
        result = TRUE if operator is Operator.AND else FALSE
        for operand in self._deepest_first(operands):
            result = self.apply(operator, operand, result)
        return result

    def at_least(self, k: int, operands: Sequence[int]) -> int:
        if k in {1, len(operands)}:
            return self.fold(Operator.OR if k == 1 else Operator.AND, operands)
        reached = [TRUE] + [FALSE] * k
        for seen, operand in enumerate(self._deepest_first(operands), 1):
            still_useful = max(1, k - (len(operands) - seen))
            for count in range(min(k, seen), still_useful - 1, -1):
                with_this = self.apply(Operator.AND, operand, reached[count - 1])
                reached[count] = self.apply(Operator.OR, with_this, reached[count])
        return reached[k]

    def _deepest_first(self, operands: Sequence[int]) -> list[int]:
        """An operand that lies wholly above the result so far is added without copying that."""
        return sorted(operands, key=self.level.__getitem__, reverse=True)

    def apply(self, operator: Operator, first: int, second: int) -> int:
        """Shannon expansion on a stack of its own, since a diagram can be thousands deep."""
        level, low, high = self.level, self.low, self.high
        neutral = TRUE if operator is Operator.AND else FALSE
        is_xor = operator is Operator.XOR
        known: dict[int, int] = {}
        results: list[int] = []
        # A task is two nodes, or a negative level and the key of a pair whose halves are done.
        tasks = [(first, second)]
        while tasks:
            left, right = tasks.pop()
            if left < 0:
                if_high = results.pop()
                if if_high != results[-1]:
                    results[-1] = self.unique(~left, results[-1], if_high)
                known[right] = results[-1]
                if not len(known) & 1023:
                    self._budget.spend(1024)
                continue
            if left > right:
                left, right = right, left
            if left == right:
                results.append(FALSE if is_xor else left)
            elif left == neutral:
                results.append(right)
            elif left <= TRUE and not is_xor:
                results.append(left)
            elif (key := left << 32 | right) in known:
                results.append(known[key])
            elif level[left] < level[right]:
                tasks += ((~level[left], key), (high[left], right), (low[left], right))
            elif level[left] > level[right]:
                tasks += ((~level[right], key), (left, high[right]), (left, low[right]))
            else:
                tasks += ((~level[left], key), (high[left], high[right]), (low[left], low[right]))
        self._budget.spend((len(known) & 1023) + 1)
        return results[0]
