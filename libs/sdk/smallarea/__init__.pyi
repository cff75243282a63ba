from ._client import Client as Client
from ._connect import connect as connect
from ._rerun import rerun as rerun
from ._types import Dataset as Dataset
from ._types import SmallAreaError as SmallAreaError
from ._types import SmallAreaWarning as SmallAreaWarning
from ._types import StudyStatus as StudyStatus
