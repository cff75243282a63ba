"""The types from `smallarea_common` that are part of the public interface."""

from typing import Any

from smallarea._describe import describe_dataset, study_line
from smallarea_common import replies
from smallarea_common.errors import SmallAreaError, SmallAreaWarning

__all__ = ["Dataset", "SmallAreaError", "SmallAreaWarning", "StudyStatus"]


class Dataset(replies.Dataset):
    """One load of a geography with its tables."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(describe_dataset(self))


class StudyStatus(replies.StudyStatus):
    """Where a study stands."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(study_line(self))
