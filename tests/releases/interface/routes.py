"""The addresses of pages and websockets, and the API with its fields."""

import json
import re
from importlib import import_module

from django.urls import get_resolver

from sitecore.api.routes import api
from tests.site_process import CHECKOUT


def describe(interface):
    for route in _routes(get_resolver().url_patterns):
        interface.offer(f"page /{route}")
    for routing in CHECKOUT.glob("sitecore/*/routing.py"):
        module = import_module(f"sitecore.{routing.parent.name}.routing")
        for route in _routes(module.websocket_urlpatterns):
            interface.offer(f"websocket /{route}")
    describe_api(interface, api.get_openapi_schema())


def describe_api(interface, description):
    description = json.loads(json.dumps(description))
    schemas = description["components"]["schemas"]
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            part = f"api {method.upper()} {path}"
            interface.offer(part, f"named {operation['operationId']}")
            query = [each for each in operation.get("parameters", ()) if each["in"] == "query"]
            as_body = {
                "properties": {each["name"]: each["schema"] for each in query},
                "required": [each["name"] for each in query if each["required"]],
            }
            _describe_request(interface, part, as_body, schemas)
            body = operation.get("requestBody", {})
            if body.get("required"):
                interface.need(part, "a body")
            for media, content in body.get("content", {}).items():
                _describe_request(interface, f"{part} {media}", content["schema"], schemas)
            for status, response in operation["responses"].items():
                interface.offer(part, f"status {status}")
                for content in response.get("content", {}).values():
                    interface.offer(part, *_fields(status, content["schema"], schemas))


def _routes(patterns, prefix=""):
    for each in patterns:
        # The name of a number in an address is the view's own affair.
        route = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", str(each.pattern))
        yield from _routes(each.url_patterns, route) if hasattr(each, "url_patterns") else [route]


def _alternatives(schema, schemas):
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    inner = schema.get("anyOf") or schema.get("allOf")
    return [a for each in inner for a in _alternatives(each, schemas)] if inner else [schema]


def _describe_request(interface, part, schema, schemas):
    """A field may come to accept more."""
    for table in _alternatives(schema, schemas):
        for name, field in table.get("properties", {}).items():
            if name in table.get("required", ()):
                interface.need(part, name)
            if field.get("default") is not None:
                interface.offer(part, f"{name} is {field['default']} by default")
            for each in _alternatives(field, schemas):
                accepted = each.get("enum") or [each.get("type", "anything")]
                interface.offer(part, *(f"{name} takes {value}" for value in accepted))
                _describe_request(interface, f"{part}.{name}", each, schemas)


def _fields(path, schema, schemas):
    """Of an answer, whose types may not widen: a reader would not expect a new null."""
    alternatives = _alternatives(schema, schemas)
    yield f"{path}: {' or '.join(sorted(each.get('type', 'anything') for each in alternatives))}"
    for each in alternatives:
        yield from (f"{path} may be {value}" for value in each.get("enum", ()))
        for name, field in each.get("properties", {}).items():
            yield from _fields(f"{path}.{name}", field, schemas)
        if "items" in each:
            yield from _fields(f"{path}[]", each["items"], schemas)
