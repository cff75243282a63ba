"""Adding and changing accounts."""

from typing import Annotated

from pydantic import Field, StringConstraints
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, selectinload

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.model import Model
from smallarea_common.replies import Role
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.credentials import digest
from smallarea_gateway.access.passwords import hash_password
from smallarea_gateway.db.people import OWNER_ID, CredentialRow, SignInAttemptRow, UserRow
from smallarea_gateway.gateway import Gateway

HANDLE = r"^\w[\w.@+-]{0,99}$"
Handle = Annotated[str, StringConstraints(pattern=HANDLE)]
Password = Annotated[str, StringConstraints(min_length=12, max_length=1000, strip_whitespace=False)]


class NewUser(Model):
    name: Handle
    password: Password
    role: Role = "analyst"
    projects: tuple[Handle, ...] = Field(default=(), max_length=1000)


class UserChanges(Model):
    """What is left out stays as it is."""

    password: Password | None = None
    role: Role | None = None
    disabled: bool | None = None
    join: tuple[Handle, ...] = Field(default=(), max_length=1000, description="Projects.")
    leave: tuple[Handle, ...] = Field(default=(), max_length=1000)


def add_user(gateway: Gateway, caller: Caller, new: NewUser) -> UserRow:
    row = UserRow(
        name=new.name.casefold(),
        role=new.role,
        password_hash=hash_password(new.password),
        projects=sorted({project.casefold() for project in new.projects}),
        grants=[],
    )
    try:
        with gateway.database.writing() as session:
            session.add(row)
            audit.record(session, caller, "add user", _summary(row))
    except IntegrityError:
        raise SmallAreaError(f"There is already a user {quote(new.name)}.", Kind.CONFLICT) from None
    return row


def change_user(gateway: Gateway, caller: Caller, name: str, changes: UserChanges) -> UserRow:
    hashed = hash_password(changes.password) if changes.password else None
    with gateway.database.writing() as session:
        row = named_user(session, name)
        row.role = changes.role or row.role
        row.disabled = row.disabled if changes.disabled is None else changes.disabled
        joined = {*row.projects, *(project.casefold() for project in changes.join)}
        row.projects = sorted(joined - {project.casefold() for project in changes.leave})
        if hashed:
            row.password_hash = hashed
            theirs = SignInAttemptRow.name_hash == digest(row.name)
            session.execute(delete(SignInAttemptRow).where(theirs))
        if hashed or row.disabled:
            session.execute(delete(CredentialRow).where(CredentialRow.user_id == row.id))
        what = _summary(row) + (", new password" if hashed else "")
        audit.record(session, caller, "change user", what)
    return row


def list_users(gateway: Gateway) -> list[UserRow]:
    query = select(UserRow).where(UserRow.id != OWNER_ID).options(selectinload(UserRow.grants))
    with gateway.database.reading() as session:
        return list(session.scalars(query.order_by(UserRow.name)))


def named_user(session: Session, name: str) -> UserRow:
    """Locked. The owner is no account: nobody can give it a password or take its rights."""
    query = select(UserRow).where(UserRow.name == name.casefold(), UserRow.id != OWNER_ID)
    row = session.scalar(query.options(selectinload(UserRow.grants)).with_for_update())
    if row is None:
        raise SmallAreaError(f"There is no user {quote(name)}.", Kind.NOT_FOUND)
    return row


def _summary(row: UserRow) -> str:
    projects = [f"project {project}" for project in row.projects]
    return ", ".join([row.name, row.role, *projects, *(["disabled"] if row.disabled else [])])
