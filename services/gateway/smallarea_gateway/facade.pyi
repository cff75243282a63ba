from .datasets.demo import Demo as Demo
from .db.database import Database as Database
from .db.reserve import Reserve as Reserve
from .server import serve_gateway as serve_gateway
from .upkeep.archive import Manifest as Manifest
from .upkeep.backup import back_up as back_up
from .upkeep.restore import restore as restore
from .upkeep.tidy import tidy as tidy
