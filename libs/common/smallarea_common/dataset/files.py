"""Where a table of a dataset is, and what must be said about it where its file leaves doubt."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from smallarea_common.errors import quote
from smallarea_common.model import Model, Name

MOST_STACKED = 500
"""Files, or sheets, of one table."""

_MORE = {"file": "more_files", "sheet": "more_sheets"}
_Span = Annotated[str, StringConstraints(pattern=r"^[1-9]\d{0,5}(-[1-9]\d{0,5})?$")]


class Condition(Model):
    """One column of `where`, and the values of it to keep."""

    column: Name
    values: tuple[Annotated[str, StringConstraints(max_length=500)], ...] = Field(
        min_length=1, max_length=20_000
    )

    @field_validator("values", mode="before")
    @classmethod
    def _as_texts(cls, given: Any) -> Any:
        values = given if isinstance(given, list | tuple) else [given]
        return [str(value) if isinstance(value, int | float) else value for value in values]


class FileSpec(Model):
    """A table, and what must be said about it where the file leaves room for doubt."""

    files: tuple[Name, ...] = Field(alias="file", min_length=1, max_length=MOST_STACKED)
    sheets: tuple[Name, ...] = Field(default=(), alias="sheet", max_length=MOST_STACKED)
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    column_lists: dict[Name, Annotated[tuple[Name, ...], Field(max_length=8)]] = Field(
        default_factory=dict, alias="columns"
    )
    """For each role its column, or several to join, or none if the table has no such column."""
    fixed_width: dict[Name, _Span] = Field(default_factory=dict, max_length=1000)
    """Each column's first and last character, as in "7-11"."""
    vintage: int | None = Field(default=None, ge=2000, le=2100)
    """Of the US Census Bureau's estimates, which number their years."""

    @property
    def file(self) -> str:
        """The first, by which messages call the table."""
        return self.files[0]

    @property
    def sheet(self) -> str | None:
        return self.sheets[0] if self.sheets else None

    @property
    def columns(self) -> dict[str, str]:
        """Each role's column. One that is joined from several is named like 'state + county'."""
        return {role: " + ".join(names) for role, names in self.column_lists.items() if names}

    @property
    def absent(self) -> list[str]:
        """The roles that the table is said to have no column for."""
        return [role for role, names in self.column_lists.items() if not names]

    @field_validator("files", mode="before", json_schema_input_type=str | list[str])
    @classmethod
    def _one_file_or_more(cls, given: Any) -> Any:
        return _each_once(given)

    @field_validator("sheets", mode="before", json_schema_input_type=str | list[str] | None)
    @classmethod
    def _any_sheets(cls, given: Any) -> Any:
        return () if given is None else _each_once(given)

    @field_validator(
        "column_lists",
        mode="before",
        json_schema_input_type=dict[str, str | list[str] | Literal[False]],
    )
    @classmethod
    def _any_columns(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {role: () if names is False else _each_once(names) for role, names in given.items()}

    @model_validator(mode="before")
    @classmethod
    def _from_wire(cls, given: Any, info: ValidationInfo) -> Any:
        if info.context != "wire":
            return given
        fields = dict(given)
        for name, more in _MORE.items():
            if more in fields:
                fields[name] = [fields[name], *fields.pop(more)]
        lists = {role: of.get("names", ()) for role, of in fields.pop("column_lists", {}).items()}
        return fields | {"columns": fields.get("columns", {}) | lists}

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
        """One name stands by itself. A gRPC field is a name or a list, so there they go apart."""
        fields, wire = dump(self), info.context == "wire"
        for name, more in _MORE.items():
            if name in fields and len(names := fields[name]) < 2:
                fields[name] = names[0] if names else None
            elif name in fields and wire:
                fields[name], fields[more] = names[0], names[1:]
        if lists := fields.get("columns"):
            fields["columns"] = {role: names[0] for role, names in lists.items() if len(names) == 1}
            others = {role: names for role, names in lists.items() if len(names) != 1}
            if wire:
                fields["column_lists"] = {role: {"names": names} for role, names in others.items()}
            else:
                fields["columns"] |= {role: names or False for role, names in others.items()}
        if info.exclude_none:
            return {name: value for name, value in fields.items() if value is not None}
        return fields


class FilteredSpec(FileSpec):
    """A table of which only some rows may be wanted."""

    where: tuple[Condition, ...] = Field(default=(), max_length=100)

    @field_validator(
        "where",
        mode="before",
        json_schema_input_type=dict[str, str | float | list[str | float]] | list[Condition],
    )
    @classmethod
    def _as_conditions(cls, given: Any) -> Any:
        return as_conditions(given)


def as_conditions(given: Any) -> Any:
    """`where` as it is written, in the form that `Condition` validates."""
    if isinstance(given, Mapping):
        return [{"column": column, "values": values} for column, values in given.items()]
    if not isinstance(given, list | tuple):
        raise ValueError('write it as where = { column = "value" }, or with a list of values')
    return given


def _each_once(given: Any) -> Any:
    if not isinstance(given, list | tuple):
        return (given,)
    names = [name for name in given[: MOST_STACKED + 1] if isinstance(name, str)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{quote(twice[0])} is named twice")
    return given
