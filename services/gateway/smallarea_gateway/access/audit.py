"""The audit log. It names who did what to which thing, and never holds data."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.people import AuditRow
from smallarea_gateway.gateway import Gateway


def record(session: Session, caller: Caller, action: str, subject: str = "") -> None:
    """In the transaction of the deed itself, so that there is never one without the other."""
    session.add(AuditRow(user=caller.name, address=caller.address, action=action, subject=subject))


def read_audit(
    gateway: Gateway, user: str | None, limit: int, before: int | None
) -> list[AuditRow]:
    query = select(AuditRow).order_by(AuditRow.id.desc()).limit(limit)
    if user:
        query = query.where(AuditRow.user == user.casefold())
    if before:
        query = query.where(AuditRow.id < before)
    with gateway.database.reading() as session:
        return list(session.scalars(query))
