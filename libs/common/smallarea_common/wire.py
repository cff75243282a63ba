"""Carries the models of studies and datasets in gRPC messages whose fields have the same names."""

from typing import Any, TypeVar

from google.protobuf import json_format
from google.protobuf.message import Message
from pydantic import BaseModel

W = TypeVar("W", bound=Message)
M = TypeVar("M", bound=BaseModel)


def to_wire(model: BaseModel, message: type[W], *, exclude: set[str] | None = None) -> W:
    """Fails if the message lacks a field of the model, so that no option is lost on the way."""
    fields = model.model_dump(mode="json", exclude_none=True, exclude=exclude, context="wire")
    return json_format.ParseDict(fields, message())


def from_wire(message: Message, model: type[M]) -> M:
    """Fields that are unset, and plain fields at zero, take the model's defaults."""
    return model.model_validate(as_dict(message), context="wire")


def as_dict(message: Message) -> dict[str, Any]:
    return json_format.MessageToDict(message, preserving_proto_field_name=True)


def from_dict(fields: dict[str, Any], message: type[W]) -> W:
    return json_format.ParseDict(fields, message(), ignore_unknown_fields=True)
