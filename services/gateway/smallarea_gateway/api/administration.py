"""Routes for admins: users, grants, rules for small counts, and the audit log."""

from typing import Annotated

from fastapi import APIRouter, Path, Query

from smallarea_common.replies import AuditEntry, User
from smallarea_gateway.access import audit, grants, users
from smallarea_gateway.access.grants import CaseTable, DisclosureRule, NewGrant
from smallarea_gateway.access.users import HANDLE, NewUser, UserChanges
from smallarea_gateway.api.parameters import Before, Limit, TheCaller, TheGateway

router = APIRouter(tags=["administration"])

UserName = Annotated[str, Path(pattern=HANDLE)]


@router.post("/users", status_code=201)
def add_user(new: NewUser, caller: TheCaller, gateway: TheGateway) -> User:
    """Add an account. It sees no table until one is granted."""
    return User.model_validate(users.add_user(gateway, caller, new), from_attributes=True)


@router.get("/users")
def list_users(gateway: TheGateway) -> list[User]:
    """Every account, with its projects and grants."""
    return [User.model_validate(row, from_attributes=True) for row in users.list_users(gateway)]


@router.patch("/users/{name}")
def change_user(
    name: UserName, changes: UserChanges, caller: TheCaller, gateway: TheGateway
) -> User:
    """Change an account. A new password, or disabling it, ends its sessions and tokens."""
    row = users.change_user(gateway, caller, name, changes)
    return User.model_validate(row, from_attributes=True)


@router.put("/users/{name}/grants", status_code=204)
def add_grant(name: UserName, new: NewGrant, caller: TheCaller, gateway: TheGateway) -> None:
    """Grant a table of cases, or change whether its small counts come with it."""
    grants.grant(gateway, caller, name, new)


@router.delete("/users/{name}/grants", status_code=204)
def revoke_grant(
    name: UserName, table: Annotated[CaseTable, Query()], caller: TheCaller, gateway: TheGateway
) -> None:
    """Revoke a grant. The user's studies of that table close too."""
    grants.revoke(gateway, caller, name, table)


@router.put("/disclosure-rules", status_code=204)
def set_disclosure_rule(rule: DisclosureRule, caller: TheCaller, gateway: TheGateway) -> None:
    """Set how a table's small counts are masked, in earlier studies as well."""
    grants.set_rule(gateway, caller, rule)


@router.get("/disclosure-rules")
def list_disclosure_rules(gateway: TheGateway, defaults: bool = False) -> list[DisclosureRule]:
    """The rules that have been set. Other tables mask counts below 10: `defaults` lists them."""
    return grants.list_rules(gateway, defaults=defaults)


@router.get("/audit")
def read_audit(
    gateway: TheGateway,
    user: Annotated[str | None, Query(pattern=HANDLE)] = None,
    limit: Limit = 100,
    before: Before = None,
) -> list[AuditEntry]:
    """The audit log, newest first."""
    rows = audit.read_audit(gateway, user, limit, before)
    return [AuditEntry.model_validate(row, from_attributes=True) for row in rows]
