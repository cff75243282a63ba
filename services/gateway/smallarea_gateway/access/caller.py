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
    own_loads: frozenset[int] = frozenset()
    """The datasets that a curator or an admin loaded, and so needs no grant for."""

    @classmethod
    def owner(cls, address: str) -> "Caller":
        return cls(OWNER_ID, "owner", Rank.OWNER, (), {}, address)

    @property
    def is_owner(self) -> bool:
        return self.rank is Rank.OWNER

    def may_use(self, dataset: DatasetRow, cases: str) -> bool:
        return self._grant(dataset.id, dataset.name, cases) is not None

    def sees_small_counts(self, dataset: DatasetRow, cases: str) -> bool:
        return bool(self._grant(dataset.id, dataset.name, cases))

    def loaded(self, dataset: DatasetRow) -> bool:
        """Whoever loaded a dataset had its files, so its report tells them nothing new."""
        return self.is_owner or dataset.user_id == self.id

    def may_study(self, dataset: DatasetRow) -> bool:
        tables = dataset.outputs.get("tables", {}).get("cases", ())
        return self.is_owner or any(self.may_use(dataset, one["name"]) for one in tables)

    def sees_dataset(self, dataset: DatasetRow) -> bool:
        return self.may_change_dataset(dataset) or self.may_study(dataset)

    def may_change_dataset(self, dataset: DatasetRow) -> bool:
        return self.rank >= Rank.ADMIN or self.loaded(dataset)

    def sees_study(self, study: StudyRow) -> bool:
        """Grants are checked at every look, so revoking one closes earlier results too."""
        shared = self.may_change_study(study) or study.project in self.projects
        granted = None not in self._grants_for(study).values()
        unmaskable = STUDY_TYPES[study.type].unmaskable and self.masked_tables(study)
        return shared and granted and not unmaskable

    def may_change_study(self, study: StudyRow) -> bool:
        return self.is_owner or study.user_id == self.id

    def masked_tables(self, study: StudyRow) -> list[str]:
        """The study's tables of cases whose small counts this caller must not learn."""
        return [cases for cases, small in self._grants_for(study).items() if not small]

    def _grants_for(self, study: StudyRow) -> dict[str, bool | None]:
        return {t: self._grant(study.dataset_id, study.geography, t) for t in study.case_tables}

    def _grant(self, dataset_id: int | None, geography: str, cases: str) -> bool | None:
        """Whether a table's small counts are open, or None if the table itself is closed.

        A load opens that one version. A grant would also open what others load under its name.
        """
        if self.is_owner or dataset_id in self.own_loads:
            return True
        return self.grants.get((geography.casefold(), cases.casefold()))
