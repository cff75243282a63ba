"""Granting tables of cases, and each table's rule for small counts."""

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.model import Model, Name
from smallarea_common.v1.common_pb2 import Disclosure
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.users import named_user
from smallarea_gateway.datasets.catalogue import Catalogue, position
from smallarea_gateway.db.people import DisclosureRow, GrantRow
from smallarea_gateway.db.tables import DatasetRow, StudyRow
from smallarea_gateway.gateway import Gateway

DEFAULT_THRESHOLD = 10


class CaseTable(Model):
    geography: Name
    cases: Name

    @property
    def key(self) -> dict[str, str]:
        return {"geography": self.geography.casefold(), "cases": self.cases.casefold()}

    def __str__(self) -> str:
        return "{cases} of {geography}".format(**self.key)


class NewGrant(CaseTable):
    small_counts: bool = False


class DisclosureRule(CaseTable):
    threshold: int = Field(ge=3, le=1000, description="Counts below this are masked.")
    round_to: int = Field(default=1, ge=1, le=100)


def grant(gateway: Gateway, caller: Caller, user: str, new: NewGrant) -> None:
    with gateway.database.writing() as session:
        row = named_user(session, user)
        _check_loaded(session, new)
        session.merge(GrantRow(user_id=row.id, **new.key, small_counts=new.small_counts))
        counts = "with" if new.small_counts else "without"
        audit.record(session, caller, "grant", f"{new} to {row.name}, {counts} small counts")


def revoke(gateway: Gateway, caller: Caller, user: str, table: CaseTable) -> None:
    with gateway.database.writing() as session:
        row = named_user(session, user)
        granted = session.get(GrantRow, {"user_id": row.id, **table.key})
        if granted is None:
            raise SmallAreaError(f"{quote(user)} has no grant of {quote(table)}.", Kind.NOT_FOUND)
        session.delete(granted)
        audit.record(session, caller, "revoke grant", f"{table} from {row.name}")


def set_rule(gateway: Gateway, caller: Caller, rule: DisclosureRule) -> None:
    with gateway.database.writing() as session:
        _check_loaded(session, rule)
        session.merge(DisclosureRow(**rule.key, threshold=rule.threshold, round_to=rule.round_to))
        what = f"{rule}: mask below {rule.threshold}, round to {rule.round_to}"
        audit.record(session, caller, "set disclosure rule", what)


def list_rules(gateway: Gateway, *, defaults: bool) -> list[DisclosureRule]:
    """The rules that are set and, with `defaults`, the one that holds for each other table."""
    rules: dict[str, DisclosureRule] = {}
    with gateway.database.reading() as session:
        for load in _loads(session) if defaults else ():
            for table in Catalogue.of(load).tables.cases:
                rule = DisclosureRule(
                    geography=load.name, cases=table.name, threshold=DEFAULT_THRESHOLD
                )
                rules[str(rule)] = rule
        for row in session.scalars(select(DisclosureRow)):
            rule = DisclosureRule.model_validate(row, from_attributes=True)
            named = rules.get(str(rule), rule).model_dump(include={"geography", "cases"})
            rules[str(rule)] = rule.model_copy(update=named)
    return sorted(rules.values(), key=lambda rule: tuple(rule.key.values()))


def disclosure_for(gateway: Gateway, caller: Caller, study: StudyRow) -> Disclosure | None:
    """The strictest rule among the study's tables that bind this caller, if any does."""
    tables = caller.masked_tables(study)
    if not tables:
        return None
    with gateway.database.reading() as session:
        rules = [session.get(DisclosureRow, (study.geography, cases)) for cases in tables]
    return Disclosure(
        threshold=max(rule.threshold if rule else DEFAULT_THRESHOLD for rule in rules),
        round_to=max(rule.round_to if rule else 1 for rule in rules),
    )


def _check_loaded(session: Session, table: CaseTable) -> None:
    """A misspelt name would otherwise grant nothing, or leave a table without its rule."""
    loads = _loads(session)
    geography = loads[position("geography", table.geography, (row.name for row in loads))].name_key
    versions = (Catalogue.of(row) for row in loads if row.name_key == geography)
    position("table of cases", table.cases, (t.name for v in versions for t in v.tables.cases))


def _loads(session: Session) -> list[DatasetRow]:
    ready = select(DatasetRow).where(~DatasetRow.deleted, DatasetRow.version.is_not(None))
    return list(session.scalars(ready))
