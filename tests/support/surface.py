"""The public interface as one fact a line.

`python tests/support/surface.py` adds today's facts to released_surface.txt. It removes none.
"""

import dataclasses
import inspect
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from typer.main import get_command

import smallarea
from smallarea._cli import app
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.runtime.settings import Settings
from smallarea_common.study.definition import Study
from smallarea_common.study.types import STUDY_TYPES

RELEASED = Path(__file__).parents[1] / "unit/sdk/released_surface.txt"
NEEDS = " needs "
"""Marks the one kind of fact that may be dropped, and may not be added to what is released."""


def facts(openapi):
    found = {f"setting SMALLAREA_{name.upper()}" for name in Settings.model_fields}
    for name in smallarea.__all__:
        found.update(_python(f"python {name}", getattr(smallarea, name)))
    found.update(_command("command smallarea", get_command(app)))
    for name, model in {"study": Study, "dataset": DatasetSpec}.items():
        schema = model.model_json_schema()
        found.update(_fields(f"file {name}", schema, schema["$defs"], given=True))
    for kind in STUDY_TYPES.values():
        for table in kind.tables:
            found.update(_table(f"table {kind.name} {table.name}", table))
    for path, methods in openapi["paths"].items():
        for method, route in methods.items():
            name = f"route {method.upper()} {path.removeprefix('/api/v1')}"
            found.update(_route(name, route, openapi["components"]["schemas"]))
    return found


def _python(name, thing):
    yield name
    if inspect.isfunction(thing):
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            if one.kind is one.VAR_KEYWORD:
                yield f"{name} takes any keyword"
            elif one.name != "self":
                yield f"{name} takes {one.name}"
                if one.kind is not one.KEYWORD_ONLY:
                    yield f"{name} takes {one.name} in place {place}"
                yield _default(name, one.name, one.default, one.default is one.empty)
    elif issubclass(thing, BaseModel):
        yield from (f"{name}.{field}" for field in thing.model_fields)
    elif inspect.isclass(thing):
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
        for method, function in inspect.getmembers(thing, inspect.isfunction):
            if not method.startswith("_"):
                yield from _python(f"{name}.{method}", function)


def _default(name, argument, default, required):
    if required:
        return f"{name}{NEEDS}{argument}"
    return f"{name} takes {argument} = {getattr(default, '__name__', default)}"


def _command(name, command):
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        flags = [f"argument {arguments.index(one)}"] if one in arguments else one.opts
        for flag in (*flags, *one.secondary_opts):
            yield f"{name} takes {flag}"
        yield _default(name, flags[0], one.default, one.required)
        for choice in _choices(one.type_descriptor.annotation):
            yield f"{name} takes {flags[0]} as {choice}"
    for word, under in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", under)


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _table(name, table):
    yield name
    for place, column in enumerate(table.columns):
        yield f"{name} has {column.name} in place {place}"


def _route(name, route, schemas):
    yield name
    for one in route.get("parameters", ()):
        yield from _fields(f"{name} ?{one['name']}", one["schema"], schemas, given=True)
        if one["required"]:
            yield f"{name}{NEEDS}?{one['name']}"
    replies = {status: one for status, one in route["responses"].items() if status[0] == "2"}
    for part, body in ({"body": route.get("requestBody", {})} | replies).items():
        schema = body.get("content", {}).get("application/json", {}).get("schema", {})
        if body:
            yield from _fields(f"{name} {part}", schema, schemas, given=part == "body")


def _fields(name, schema, schemas, *, given):
    yield name
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    for inner in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
        yield from _fields(name, inner, schemas, given=given)
    if given:
        yield from (f"{name} as {choice}" for choice in schema.get("enum", ()))
        yield from (f"{name}{NEEDS}{key}" for key in schema.get("required", ()))
    for key, inner in schema.get("properties", {}).items():
        yield from _fields(f"{name}.{key}", inner, schemas, given=given)


def released():
    return set(RELEASED.read_text("utf-8").splitlines())


def today():
    from smallarea_gateway.api.app import make_api

    return facts(make_api().openapi())


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{fact}\n" for fact in sorted(released() | today())), "utf-8")
