"""Commands for accounts, grants, tokens and the audit log."""

import sys
from typing import Annotated, Any, Literal
from urllib.parse import quote

import typer

from smallarea._cli.gateway import routes
from smallarea._cli.terminal import say
from smallarea._describe import columns

app = typer.Typer()
user = typer.Typer(no_args_is_help=True, help="Add, list and change accounts.")
grant = typer.Typer(no_args_is_help=True, help="Say who may use each table of cases, and how.")
token = typer.Typer(no_args_is_help=True, help="Make, list and revoke API tokens.")
app.add_typer(user, name="user")
app.add_typer(grant, name="grant")
app.add_typer(token, name="token")

Role = Literal["viewer", "analyst", "curator", "admin"]
User = Annotated[str, typer.Argument(metavar="USER")]
Geography = Annotated[str, typer.Argument(metavar="GEOGRAPHY")]
Cases = Annotated[str, typer.Argument(metavar="TABLE", help="A table of cases.")]
Projects = Annotated[list[str] | None, typer.Option(metavar="PROJECT", help="May be repeated.")]


@user.command("add")
def add_user(name: User, role: Role = "analyst", join: Projects = None) -> None:
    """Add an account. Its password is asked for, or read from standard input."""
    new = {"name": name, "role": role, "projects": join or [], "password": _password(new=True)}
    with routes() as http:
        print(_users([http.send("POST", "/users", json=new).json()]))


@user.command("list")
def list_users() -> None:
    """List the accounts."""
    with routes() as http:
        print(_users(http.get("/users").json()))


@user.command("set")
def set_user(
    name: User,
    role: Role | None = None,
    join: Projects = None,
    leave: Projects = None,
    disable: Annotated[bool | None, typer.Option("--disable/--enable", show_default=False)] = None,
    password: Annotated[bool, typer.Option("--password", help="Set a new one.")] = False,
) -> None:
    """Change an account. A new password, or disabling it, ends its sessions and tokens."""
    changes = {"role": role, "join": join or [], "leave": leave or [], "disabled": disable}
    secret = {"password": _password(new=True)} if password else {}
    with routes() as http:
        print(_users([http.send("PATCH", _path(name), json=changes | secret).json()]))


@user.command("password")
def change_password(name: User) -> None:
    """Change your own password. This revokes your tokens."""
    current, new = _password(new=False), _password(new=True)
    with routes(signing_in=True) as http, http.signed_in(name, current):
        http.send("POST", "/me/password", json={"current_password": current, "password": new})
    print("The password was changed.")


@grant.command("add")
def add_grant(
    name: User,
    geography: Geography,
    cases: Cases,
    small_counts: Annotated[bool, typer.Option("--small-counts", help="Mask nothing.")] = False,
) -> None:
    """Let a user study a table of cases."""
    new = {"geography": geography, "cases": cases, "small_counts": small_counts}
    with routes() as http:
        http.send("PUT", f"{_path(name)}/grants", json=new)
    print("Granted, with small counts " + ("shown." if small_counts else "masked."))


@grant.command("remove")
def remove_grant(name: User, geography: Geography, cases: Cases) -> None:
    """Revoke a grant. The user's studies of that table close too."""
    with routes() as http:
        table = {"geography": geography, "cases": cases}
        http.send("DELETE", f"{_path(name)}/grants", params=table)
    print("Revoked.")


@grant.command("list")
def list_grants() -> None:
    """List the grants, and the rules for small counts."""
    with routes() as http:
        users, rules = http.get("/users").json(), http.get("/disclosure-rules").json()
    grants = [{"user": one["name"]} | each for one in users for each in one["grants"]]
    print(_table(grants, "user", "geography", "cases", "small_counts"))
    if rules:
        print("\n" + _table(rules, "geography", "cases", "threshold", "round_to"))


@grant.command("mask")
def set_rule(
    geography: Geography,
    cases: Cases,
    below: Annotated[int, typer.Option(metavar="N", help="Mask counts below this.")],
    round_to: Annotated[int, typer.Option(metavar="N", help="Round the others to this.")] = 1,
) -> None:
    """Set a table's rule for users without small counts. Until then: --below 10."""
    rule = {"geography": geography, "cases": cases, "threshold": below, "round_to": round_to}
    with routes() as http:
        http.send("PUT", "/disclosure-rules", json=rule)
    print("The rule is set, for earlier studies as well.")


@token.command("create")
def create_token(
    name: User,
    purpose: Annotated[str, typer.Option("--for", metavar="TEXT")] = "command line",
    days: Annotated[float, typer.Option(metavar="N", help="Up to 366.")] = 90,
) -> None:
    """Sign in, and print a token to use as SMALLAREA_TOKEN."""
    password = _password(new=False)
    with routes(signing_in=True) as http, http.signed_in(name, password):
        made = http.send("POST", "/tokens", json={"name": purpose, "days": days}).json()
    say(f"Token {made['id']} lasts until {made['expires_at'][:10]}. It is not shown again.")
    print(made["secret"])


@token.command("list")
def list_tokens() -> None:
    """List your tokens; as an admin, everyone's."""
    with routes() as http:
        print(_table(http.get("/tokens").json(), "id", "user", "expires_at", "name"))


@token.command("revoke")
def revoke_token(token_id: Annotated[int, typer.Argument(metavar="ID")]) -> None:
    """Revoke a token, at once."""
    with routes() as http:
        http.send("DELETE", f"/tokens/{token_id}")
    print("Revoked.")


@app.command()
def audit(
    user: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    limit: Annotated[int, typer.Option(metavar="N", help="Up to 1000.")] = 100,
    before: Annotated[int | None, typer.Option(metavar="ID", help="Older entries.")] = None,
) -> None:
    """Show the audit log, newest first."""
    with routes() as http:
        entries = http.get("/audit", user=user, limit=limit, before=before).json()
    print(_table(entries, "id", "at", "user", "address", "action", "subject"))


def _password(*, new: bool) -> str:
    """Never an option's value, which other users of the machine and the shell's history see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    question = "New password" if new else "Password"
    return str(typer.prompt(question, hide_input=True, confirmation_prompt=new, err=True))


def _path(name: str) -> str:
    return f"/users/{quote(name, safe='')}"


def _users(users: list[dict[str, Any]]) -> str:
    return _table(users, "name", "role", "disabled", "projects")


def _table(items: list[dict[str, Any]], *keys: str) -> str:
    rows = [[_cell(key, item[key]) for key in keys] for item in items]
    return columns([[key.replace("_", " ").capitalize() for key in keys], *rows])


def _cell(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key.rpartition("_")[2] == "at":
        return f"{value[:10]} {value[11:19]} UTC"
    return ", ".join(value) if isinstance(value, list) else str(value)
