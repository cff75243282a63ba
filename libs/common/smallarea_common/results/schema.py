"""What a table of results says of itself.

Masking, maps, GIS files, the report, the web client and the docs all read these declarations, and
none of them judges a column by its name.
"""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, computed_field

Measure = Literal[
    "label",
    "band",
    "count",
    "amount",
    "ratio",
    "probability",
    "p_value",
    "z_score",
    "flag",
    "change",
]
Disclosure = Literal["withheld", "open", "count", "expected", "of_row", "of_table"]
Role = Literal["investigation", "sex", "place", "period", "other"]

_NEUTRAL: dict[Measure, float] = {"ratio": 1, "probability": 0.5, "z_score": 0, "change": 0}


class _Declared(BaseModel):
    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)


class Column(_Declared):
    name: str
    title: str = Field(description="Its one name for people, in legends, pickers and tables.")
    meaning: str
    measure: Measure = Field(default="amount", description="A label's number is no quantity.")
    unit: str = ""
    decimals: int | None = Field(
        default=2, description="For reading. None is three significant figures at least."
    )
    limits: tuple[str, ...] = Field(default=(), description="The columns of its 95% limits.")
    limit_of: str = Field(default="", description="The column of which it is a limit.")
    test: str = Field(default="", description="The p-value that says where it is beyond chance.")
    labels: dict[str, str] = Field(default={}, description="Words for its values.")
    short_name: str = Field(default="", description="In a shapefile. Default: the name, cut short.")
    adjusted: bool = Field(default=False, description="Whether it rests on the expected counts.")
    featured: bool = Field(default=False, description="Whether exports map it unasked.")
    reading: str = Field(default="", description="How to read a map of it.")
    disclosure: Disclosure = Field(
        default="withheld",
        description="What a masked reader may see. `open` owes nothing to the cases, `count` and "
        "`expected` are the counts themselves, `of_row` follows from its own row's counts, and "
        "`of_table` from other rows' too.",
    )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def neutral(self) -> float | None:
        """The value that means "no different", where there is one."""
        return _NEUTRAL.get(self.measure)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def with_limits(self, prefix: str, short_prefix: str = "") -> tuple[Self, Self, Self]:
        """It and the columns `{prefix}lower95` and `{prefix}upper95`."""
        lower, upper = (
            self.but(
                name=f"{prefix}{end}95",
                title=f"{self.title}, {end} 95% limit",
                meaning=f"The {end} 95% limit of `{self.name}`",
                short_name=short_prefix and f"{short_prefix}{end[0]}95",
                limit_of=self.name,
                featured=False,
                reading="",
            )
            for end in ("lower", "upper")
        )
        return self.but(limits=(lower.name, upper.name)), lower, upper


class Axis(_Declared):
    """A column that tells rows apart. Together a table's axes name one row."""

    column: str
    role: Role
    total: int | None = Field(default=None, description="The value whose rows sum the others.")


class TableSchema(_Declared):
    name: str
    title: str
    about: str
    axes: tuple[Axis, ...]
    columns: tuple[Column, ...]

    def column(self, name: str) -> Column:
        """One that is not declared is named for itself, and withheld from a masked reader."""
        declared = (column for column in self.columns if column.name == name)
        title = name.replace("_", " ").capitalize()
        return next(declared, None) or Column(name=name, title=title, meaning="", decimals=None)

    def axis(self, role: Role) -> Axis | None:
        return next((axis for axis in self.axes if axis.role == role), None)

    def of(self, names: Iterable[str]) -> "TableSchema":
        """For a table that has these columns, in this order."""
        columns = tuple(map(self.column, names))
        present = {column.name for column in columns}
        axes = tuple(axis for axis in self.axes if axis.column in present)
        return self.model_copy(update={"columns": columns, "axes": axes})
