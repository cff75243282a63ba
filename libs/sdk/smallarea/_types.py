"""The types from `smallarea_common` that are part of the public interface."""

from smallarea_common.errors import SmallAreaError, SmallAreaWarning
from smallarea_common.replies import Dataset, StudyStatus

__all__ = ["Dataset", "SmallAreaError", "SmallAreaWarning", "StudyStatus"]
