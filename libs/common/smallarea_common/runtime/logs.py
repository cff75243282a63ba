"""Structured logs that say where something failed and never what it was working on."""

import json
import logging
import sys
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import PurePath

from smallarea_common.runtime.disk import as_disk_full

study_id: ContextVar[str] = ContextVar("study_id", default="")
"""The study that this thread is working on."""


def stack(error: BaseException) -> str:
    """An exception's type and frames. Its text is left out, since it may quote a health record."""
    frames = traceback.extract_tb(error.__traceback__)[-20:]
    lines = [f"  {'/'.join(PurePath(f.filename).parts[-2:])}:{f.lineno} {f.name}" for f in frames]
    return "\n".join([type(error).__name__, *lines])


def _template(message: object) -> str:
    """Some libraries log the exception itself in place of a message."""
    return message.partition("\n")[0][:200] if isinstance(message, str) else type(message).__name__


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        ours = record.name.startswith("smallarea")
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            # Libraries put arguments and exceptions' text in their messages: keep the template.
            "message": record.getMessage() if ours else _template(record.msg),
            **getattr(record, "fields", {}),
        }
        if study_id.get():
            entry["study_id"] = study_id.get()
        if record.exc_info and record.exc_info[1]:
            entry["stack"] = stack(record.exc_info[1])
            if as_disk_full(record.exc_info[1]):
                entry["fault"] = "disk full"
        return json.dumps(entry)


def log_to_stderr(level: str) -> None:
    """One JSON object a line."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("smallarea").setLevel(level.upper())


# A program that embeds smallarea gets its errors as exceptions, not on standard error as well.
logging.getLogger("smallarea").addHandler(logging.NullHandler())
