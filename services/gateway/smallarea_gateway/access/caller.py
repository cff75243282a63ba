"""Every decision about what a caller may do or see."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from smallarea_common.study.types import STUDY_TYPES
from smallarea_gateway.db.people import OWNER_ID
from smallarea_gateway.db.tables import DatasetRow, StudyRow


class Rank(IntEnum):
    """The roles. Each can do all that those before it can."""

    VIEWER = 1
    ANALYST = 2
    CURATOR = 3
    ADMIN = 4
    OWNER = 5


@dataclass(frozen=True)
class Caller:
    id: int
    name: str
    rank: Rank
    projects: tuple[str, ...]
    grants: Mapping[tuple[str, str], bool]
    """For each (geography, table of cases), whether its small counts are granted too."""
    address: str
    session_id: int | None = None
    """Set if the caller is in a browser's session."""

    @classmethod
    def owner(cls, address: str) -> "Caller":
        return cls(OWNER_ID, "owner", Rank.OWNER, (), {}, address)

    @property
    def is_owner(self) -> bool:
        return self.rank is Rank.OWNER

    def may_use(self, geography: str, cases: str) -> bool:
        return self.is_owner or (geography.casefold(), cases.casefold()) in self.grants

    def sees_small_counts(self, geography: str, cases: str) -> bool:
        return self.is_owner or self.grants.get((geography.casefold(), cases.casefold()), False)

    def loaded(self, dataset: DatasetRow) -> bool:
        """Whoever loaded a dataset had its files, so its report tells them nothing new."""
        return self.is_owner or dataset.user_id == self.id

    def may_study(self, dataset: DatasetRow) -> bool:
        tables = dataset.outputs.get("tables", {}).get("cases", ())
        return self.is_owner or any(self.may_use(dataset.name, one["name"]) for one in tables)

    def sees_dataset(self, dataset: DatasetRow) -> bool:
        return self.may_change_dataset(dataset) or self.may_study(dataset)

    def may_change_dataset(self, dataset: DatasetRow) -> bool:
        return self.rank >= Rank.ADMIN or self.loaded(dataset)

    def sees_study(self, study: StudyRow) -> bool:
        """Grants are checked at every look, so revoking one closes earlier results too."""
        shared = self.may_change_study(study) or study.project in self.projects
        granted = all(self.may_use(study.geography, cases) for cases in study.case_tables)
        unmaskable = STUDY_TYPES[study.type].unmaskable and self.masked_tables(study)
        return shared and granted and not unmaskable

    def may_change_study(self, study: StudyRow) -> bool:
        return self.is_owner or study.user_id == self.id

    def masked_tables(self, study: StudyRow) -> list[str]:
        """The study's tables of cases whose small counts this caller must not learn."""
        return [t for t in study.case_tables if not self.sees_small_counts(study.geography, t)]
