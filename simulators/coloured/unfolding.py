"""Unfold a net with finite colours into a plain net that behaves the same, or say why not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NoReturn

from simulators.coloured import registers
from simulators.coloured.choices import Binding, Choices, Kind, assigned
from simulators.coloured.colours import values_of
from simulators.coloured.folding import added, conjunction, fold, multiplied
from simulators.coloured.limits import MAX_RIVAL_BINDINGS, MAX_UNFOLDED_NODES
from simulators.coloured.net import ColouredNet, Put, Rule
from simulators.coloured.registers import INDEX, OWN, Over, levels_in
from simulators.errors import ModelError
from simulators.expressions import Expression
from simulators.expressions.syntax import (
    ONE,
    ZERO,
    Conditional,
    Name,
    Number,
    arithmetic,
    call,
    compare,
    has_draw,
    names_in,
    rewrite,
    walk,
)
from simulators.net import INFINITE, Net, Transition

# A server drops its tokens, and then takes others, before anything that a model ranks can fire.
_TAKE_PRIORITY, _DROP_PRIORITY = Number(1e200), Number(2e200)
# As a multiplicity, a fault once it is used.
_IMPOSSIBLE = call("-", ONE)


@contextmanager
def refusing(where: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(
            f"the net cannot be unfolded for a numerical method: {error.problem} "
            'The method "simulation" has no such limit.',
            error.where or where,
        ) from None


class Unfolding:
    """`firings` gives each rule's plain transitions, with the values of the names that it binds."""

    def __init__(self, coloured: ColouredNet) -> None:
        self._coloured = coloured
        self._places: dict[str, Expression] = {}
        self._transitions: dict[str, Transition] = {}
        self._origins: dict[str, str] = {}
        self._names: dict[str, dict[tuple[float, ...], str]] = {}
        self._takers: dict[str, list[Rule]] = defaultdict(list)
        self._reset = {name for rule in coloured.rules for name in rule.plain.resets}
        self.firings: dict[str, dict[str, Mapping[str, Expression]]] = defaultdict(dict)
        for name in coloured.places:
            with refusing(f"places.{name}"):
                self._add_place(name)
        for rule in coloured.rules:
            for place in {take.place for take in rule.takes if not take.stays}:
                self._takers[place].append(rule)
        for name, rules in coloured.transitions.items():
            for rule in rules:
                with refusing(rule.where):
                    self._add_rule(name, rule)
        transitions = {
            name: replace(transition, resets=tuple(self._unfolded(transition.resets)))
            for name, transition in self._transitions.items()
        }
        self.net = Net(
            coloured.parameters, coloured.random, self._places, transitions, self._origins
        )

    def plain(self, expression: Expression, known: Mapping[str, Expression]) -> Expression:
        """An expression as one of the plain net's marking, for these values of bound tokens."""
        if registers.reads_stamp(expression):
            raise ModelError("it reads a time stamp, of which there are infinitely many.")

        def spelt_out(node: Expression) -> Expression | None:
            if isinstance(node, Name) and node.name in self._names:
                return added(map(Name, self._names[node.name].values()))
            if not isinstance(node, Over):
                return None
            return added(
                _if_any(Name(name), fold(node.operands[0], assigned(OWN, value)))
                for value, name in self._names[node.place].items()
            )

        return fold(rewrite(fold(expression, known), spelt_out))

    def _unfolded(self, transitions: tuple[str, ...]) -> Iterator[str]:
        for name in transitions:
            for rule in self._coloured.transitions[name]:
                yield from self.firings[rule.name]

    def _add_place(self, name: str) -> None:
        place = self._coloured.places[name]
        if place.colour is None:
            self._add("places", name, f"places.{name}", place.count)
        else:
            values = values_of(place.colour)
            self._names[name] = {value: f"{name}[{place.colour.text(value)}]" for value in values}
            tokens = self._arcs_of(place.tokens, {})
            for part in self._names[name].values():
                self._add("places", part, f"places.{name}", tokens.get(part, ZERO))
        if place.capacity is not None:
            first = next(iter(self._names[name].values())) if place.colour else name
            fits = compare(
                added([place.count, *(p.count for p in place.tokens)]), "<=", place.capacity
            )
            self._places[first] = fold(Conditional((fits, self._places[first], _IMPOSSIBLE)))
            if self._places[first] == Number(-1.0):
                raise ModelError("the place starts with more tokens than its capacity.")

    def _add(self, section: str, name: str, where: str, node: Expression | Transition) -> None:
        if len(self._origins) == MAX_UNFOLDED_NODES:
            raise ModelError(f"it would have over {MAX_UNFOLDED_NODES:,} places and transitions.")
        self._origins[f"{section}.{name}"] = where
        if isinstance(node, Transition):
            self._transitions[name] = node
        else:
            self._places[name] = node

    def _name(self, kind: Kind) -> str:
        return self._names[kind[0]][kind[1]]

    def _arcs_of(
        self, puts: tuple[Put, ...], known: Mapping[str, Expression]
    ) -> dict[str, Expression]:
        counts = defaultdict(list)
        for put in puts:
            count = self.plain(put.count, known)
            fields = [self.plain(field, known) for field in put.token.fields]
            _refuse_draws(put.where, count, *fields)
            copies = [(count, fields)]
            if any(INDEX.name in names_in(field) for field in fields):
                if not isinstance(count, Number) or count.value > MAX_UNFOLDED_NODES:
                    raise ModelError('tokens that read "index" need a fixed count.', put.where)
                indices = ({INDEX.name: Number(float(i))} for i in range(round(count.value)))
                copies = [(ONE, [fold(field, index) for field in fields]) for index in indices]
            for count, fields in copies:
                for name, amount in self._spread(put.place, fields, count):
                    counts[name].append(amount)
        return {name: added(amounts) for name, amounts in counts.items()}

    def _spread(
        self, place: str, fields: list[Expression], count: Expression
    ) -> Iterator[tuple[str, Expression]]:
        """The plain places that may get these tokens. A value outside of the colour is a fault."""
        names = self._names[place]
        value = tuple(round(f.value, 9) for f in fields if isinstance(f, Number))
        if len(value) == len(fields) and value in names:
            yield names[value], count
            return
        hits = []
        for value, name in names.items():
            pairs = zip(fields, map(Number, value), strict=True)
            gaps = (call("abs", arithmetic(field, "-", number)) for field, number in pairs)
            hit = conjunction(fold(compare(gap, "<", Number(1e-9))) for gap in gaps)
            if hit != ZERO:
                hits.append(hit)
                yield name, Conditional((hit, count, ZERO))
        stray = Conditional((added(hits), ZERO, multiplied(_IMPOSSIBLE, count)))
        yield next(iter(names.values())), stray

    def _add_rule(self, transition: str, rule: Rule) -> None:
        choices = Choices(self._coloured, rule)
        unfolded = {binding: self._transition(rule, binding) for binding in choices.bindings}
        timing = rule.plain.timing
        self._check_clocks(rule)
        # Infinite servers that bind one token serve all tokens at once, and so choose none.
        serves_all = (
            rule.plain.servers == INFINITE and len(rule.takes) == 1 and not rule.plain.inputs
        )
        if choices.contested and timing == "fixed" and rule.plain.servers != ONE:
            raise ModelError("fixed delays may end at once, in an order that a plain net forgets.")
        if choices.contested and not serves_all:
            if len(unfolded) > MAX_RIVAL_BINDINGS:
                raise ModelError(
                    f"it chooses among more than {MAX_RIVAL_BINDINGS} combinations of colours."
                )
            if timing == "immediate":
                unfolded = self._choosing(rule, choices, unfolded)
            else:
                self._check_holding(transition, rule, choices)
                unfolded = self._holding(rule, choices, unfolded)
        for binding, plain in unfolded.items():
            name = self._label(rule, binding)
            self._add("transitions", name, rule.where, plain)
            self.firings[rule.name][name] = self._known(rule, binding)

    def _label(self, rule: Rule, binding: Binding) -> str:
        texts = [self._coloured.colour(place).text(value) for place, value in binding.kinds]
        return f"{rule.name}[{'; '.join(texts)}]" if texts else rule.name

    def _known(self, rule: Rule, binding: Binding) -> dict[str, Expression]:
        known = dict(binding.known)
        for name, expression in rule.lets.items():
            known[registers.let(name).name] = fold(expression, known)
        return known

    def _transition(self, rule: Rule, binding: Binding) -> Transition:
        known, given = self._known(rule, binding), rule.plain

        def plain(expression: Expression) -> Expression:
            return self.plain(expression, known)

        _refuse_draws(f"{rule.where}.let", *rule.lets.values())
        _refuse_draws(f"{rule.where}.to", *given.outputs.values())
        inputs = {place: plain(count) for place, count in given.inputs.items()}
        outputs = {place: plain(count) for place, count in given.outputs.items()}
        outputs |= self._arcs_of(rule.puts, known)
        for take, name in zip(rule.takes, map(self._name, binding.kinds), strict=True):
            inputs[name] = added([inputs.get(name, ZERO), ONE])
            if take.stays:
                outputs[name] = added([outputs.get(name, ZERO), ONE])
        if "time" not in {
            *self._coloured.parameters,
            *self._coloured.random,
            *self._coloured.places,
        }:
            for count in outputs.values():
                if "time" in names_in(count):
                    raise ModelError("its output depends on the time.", f"{rule.where}.to")
        inhibited = (compare(Name(place), "<", count) for place, count in given.inhibitors.items())
        guard = conjunction(map(plain, [*binding.conditions, *inhibited]))
        return replace(
            given,
            inputs={name: _as_count(count) for name, count in inputs.items()},
            outputs={name: _as_count(count) for name, count in outputs.items()},
            inhibitors={},
            delay=given.delay and plain(given.delay),
            guard=None if guard == ONE else guard,
            priority=plain(given.priority),
            weight=plain(given.weight),
            servers=plain(given.servers),
        )

    def _rivals(self, rule: Rule, place: str) -> list[Rule]:
        return [other for other in self._takers[place] if other is not rule]

    def _check_clocks(self, rule: Rule) -> None:
        """A clock belongs to its tokens, and a plain net cannot tell tokens of one colour apart."""
        plain = rule.plain
        if plain.servers != ONE and any(map(levels_in, plain.inputs.values())):
            raise ModelError("it has several servers, and a multiplicity that depends on a token.")
        if plain.timing in {"immediate", "exponential"}:
            return
        for place in {take.place for take in rule.takes}:
            single = self._coloured.places[place].capacity == ONE and not plain.resumes
            for rival in self._rivals(rule, place):
                if not single or any(put.place == place for put in rival.puts):
                    _refuse_rival(rival, place)

    def _choosing(
        self, rule: Rule, choices: Choices, unfolded: dict[Binding, Transition]
    ) -> dict[Binding, Transition]:
        """The bindings of an immediate transition share its weight."""
        if levels_in(rule.plain.priority) or levels_in(rule.plain.weight):
            raise ModelError(
                f'its priority or weight depends on which token of "{choices.contested[0]}" it '
                'takes. "each" makes one transition for each colour.'
            )
        chances = choices.chances(
            lambda kind: Name(self._name(kind)), lambda b: _enabled(unfolded[b])
        )
        return {
            b: replace(t, guard=chances[b], weight=multiplied(t.weight, chances[b]))
            for b, t in unfolded.items()
        }

    def _check_holding(self, transition: str, rule: Rule, choices: Choices) -> None:
        plain = rule.plain
        for place in {take.place for take in rule.takes}:
            for rival in self._rivals(rule, place):
                _refuse_rival(rival, place)
        choice = f'it chooses among the tokens of "{choices.contested[0]}"'
        if (plain.resumes and plain.timing != "exponential") or transition in self._reset:
            raise ModelError(f"{choice}, and resumes its work or is reset.")
        follows_marking = any(
            isinstance(node, Over)
            or (isinstance(node, Name) and node.name in self._coloured.places)
            for expression in (*rule.conditions, plain.servers)
            for node in walk(expression)
        )
        if plain.servers != ONE and (follows_marking or plain.inputs or plain.inhibitors):
            raise ModelError(f"{choice} for several servers, which the marking may interrupt.")

    def _holding(
        self, rule: Rule, choices: Choices, unfolded: dict[Binding, Transition]
    ) -> dict[Binding, Transition]:
        """A server keeps the tokens that it chose, so a further place for each binding marks it."""
        marks = {binding: f"{self._label(rule, binding)} under way" for binding in unfolded}

        def free(kind: Kind) -> Expression:
            held = (
                multiplied(Number(float(b.kinds.count(kind))), Name(m)) for b, m in marks.items()
            )
            return arithmetic(Name(self._name(kind)), "-", added(held))

        chances = choices.chances(free, lambda binding: _enabled(unfolded[binding]))
        idle = compare(added(map(Name, marks.values())), "<", self.plain(rule.plain.servers, {}))
        for binding, mark in marks.items():
            guard = conjunction(
                [*([] if rule.plain.servers == INFINITE else [idle]), chances[binding]]
            )
            take = Transition(
                outputs={mark: ONE}, guard=guard, priority=_TAKE_PRIORITY, weight=chances[binding]
            )
            spoilt = call("not", _enabled(unfolded[binding]))
            drop = Transition(inputs={mark: ONE}, guard=spoilt, priority=_DROP_PRIORITY)
            self._add("places", mark, rule.where, ZERO)
            self._add("transitions", f"{mark}, begun", rule.where, take)
            self._add("transitions", f"{mark}, dropped", rule.where, drop)
        return {b: replace(t, inputs={**t.inputs, marks[b]: ONE}) for b, t in unfolded.items()}


def _enabled(transition: Transition) -> Expression:
    supplied = (compare(Name(place), ">=", count) for place, count in transition.inputs.items())
    return conjunction([*supplied, transition.guard or ONE])


def _if_any(tokens: Expression, term: Expression) -> Expression:
    """A term may be undefined for a colour that never comes to the place."""
    product = multiplied(term, tokens)
    return product if isinstance(term, Number) else Conditional((tokens, product, ZERO))


def _as_count(count: Expression) -> Expression:
    """A plain net trusts its literal multiplicities."""
    faulty = isinstance(count, Number) and (
        count.value < 0 or abs(count.value - round(count.value)) > 1e-9
    )
    return arithmetic(count, "+", ZERO) if faulty else count


def _refuse_draws(where: str, *expressions: Expression) -> None:
    if any(map(has_draw, expressions)):
        raise ModelError(
            'it draws at random. Choose with immediate transitions and weights, or with "each".',
            where,
        )


def _refuse_rival(rival: Rule, place: str) -> NoReturn:
    raise ModelError(
        f'"{rival.name}" can take from "{place}" the very token that this transition works on, '
        "and a plain net cannot tell it from the others. Move it to a place of its own first."
    )
