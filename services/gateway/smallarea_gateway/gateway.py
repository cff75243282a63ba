"""What the routes and the steps share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from smallarea_common.rpc.calling import Services
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import DatasetRow


@dataclass(frozen=True)
class Gateway:
    settings: Settings
    database: Database
    store: Store
    services: Services
    owner_token: str | None = field(default=None, repr=False)
    load_demo: Callable[["Gateway", Caller], DatasetRow] | None = None
    """Set where the demo country is on offer."""
    waits_for_room: bool = True
    """Whether jobs wait out a full disk. A server's do, but a command should end and say why."""
    work_waiting: threading.Event = field(default_factory=threading.Event)
    """Set when a job is added, so that it need not wait for the next look at the database."""
