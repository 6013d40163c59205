"""A strategy's settings, described for forms and for the manual."""

from dataclasses import dataclass
from typing import Any, Literal

from optimizer.strategies.base import Strategy

Kind = Literal["integer", "number", "boolean", "choice", "shares"]


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    help: str
    kind: Kind
    """A "shares" setting takes one of ``choices``, or a table of choice = share."""
    default: Any
    """None means that the strategy fits the value to the study."""
    choices: tuple[str, ...] = ()
    min: float | None = None
    max: float | None = None


def describe_settings(strategy: type[Strategy]) -> list[Setting]:
    schemas = strategy.model_json_schema()["properties"]
    settings = []
    for key, field in strategy.model_fields.items():
        # An optional setting's schema lists its own type first, then null.
        schema = {**schemas[key], **schemas[key].get("anyOf", [{}])[0]}
        choices = tuple(schema.get("propertyNames", schema).get("enum", ()))
        kinds: dict[str, Kind] = {"object": "shares", "string": "choice"}
        settings.append(
            Setting(
                key=key,
                label=field.title or key,
                help=field.description or "",
                kind=kinds.get(schema["type"], schema["type"]),
                default=field.get_default(call_default_factory=True),
                choices=choices,
                min=_first(schema, "minimum", "exclusiveMinimum", "ge", "gt"),
                max=_first(schema, "maximum", "exclusiveMaximum", "le", "lt"),
            )
        )
    return settings


def _first(schema: dict[str, Any], *keys: str) -> float | None:
    return next((schema[key] for key in keys if key in schema), None)
