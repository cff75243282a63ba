"""What the routes and the steps share."""

import threading
from dataclasses import dataclass, field

from smallarea_common.rpc.calling import Services
from smallarea_common.settings import Settings
from smallarea_common.store import Store
from smallarea_gateway.db.database import Database


@dataclass(frozen=True)
class Gateway:
    settings: Settings
    database: Database
    store: Store
    services: Services
    work_waiting: threading.Event = field(default_factory=threading.Event)
    """Set when a job is added, so that it need not wait for the next look at the database."""
