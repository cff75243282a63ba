"""The one table of who may call each route. A route that is not in it is refused."""

from dataclasses import dataclass
from urllib.parse import quote

from fastapi import Request

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller, Rank
from smallarea_gateway.api.parameters import TheGateway
from smallarea_gateway.datasets.versions import find_dataset, no_dataset
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies.lifecycle import find_study, no_study


@dataclass(frozen=True)
class Rule:
    rank: Rank | None
    """The least role that may call it. None: anyone, signed in or not."""
    logged_as: str = ""
    """For routes that only read. One that changes something logs it in the same transaction."""
    changes: bool = False
    """Whether seeing the study or dataset in the path is not enough."""


RULES = {
    "sign_in": Rule(None),
    "get_session": Rule(None),
    "sign_in_by_link": Rule(None),
    "get_site": Rule(Rank.VIEWER),
    "sign_out": Rule(Rank.VIEWER),
    "get_me": Rule(Rank.VIEWER),
    "change_password": Rule(Rank.VIEWER),
    "add_token": Rule(Rank.VIEWER),
    "list_tokens": Rule(Rank.VIEWER),
    "revoke_token": Rule(Rank.VIEWER),
    "list_study_types": Rule(Rank.VIEWER),
    "find_codes": Rule(Rank.VIEWER),
    "list_datasets": Rule(Rank.VIEWER),
    "get_dataset": Rule(Rank.VIEWER),
    "get_boundaries": Rule(Rank.VIEWER),
    "get_tileset": Rule(Rank.VIEWER),
    "get_tile": Rule(Rank.VIEWER),
    "get_areas": Rule(Rank.VIEWER),
    "find_places": Rule(Rank.VIEWER),
    "get_people": Rule(Rank.VIEWER),
    "list_studies": Rule(Rank.VIEWER),
    "get_study": Rule(Rank.VIEWER),
    "get_definition": Rule(Rank.VIEWER),
    "get_results": Rule(Rank.VIEWER, "view"),
    "get_table": Rule(Rank.VIEWER, "view"),
    "get_study_areas": Rule(Rank.VIEWER, "view"),
    "get_schemas": Rule(Rank.VIEWER),
    "get_layers": Rule(Rank.VIEWER, "view"),
    "preview_export": Rule(Rank.VIEWER, "view"),
    "get_summary": Rule(Rank.VIEWER, "view"),
    "get_classes": Rule(Rank.VIEWER, "view"),
    "get_map": Rule(Rank.VIEWER, "view"),
    "get_report": Rule(Rank.VIEWER, "view"),
    "start_export": Rule(Rank.VIEWER),
    "get_export": Rule(Rank.VIEWER),
    "get_zip": Rule(Rank.VIEWER, "download"),
    "upload_file": Rule(Rank.ANALYST),
    "delete_upload": Rule(Rank.ANALYST),
    "preview_selection": Rule(Rank.ANALYST),
    "describe_area_file": Rule(Rank.ANALYST),
    "read_study_file": Rule(Rank.ANALYST),
    "check_study": Rule(Rank.ANALYST),
    "copy_study": Rule(Rank.ANALYST),
    "preview_grid": Rule(Rank.ANALYST),
    "get_filter_size": Rule(Rank.ANALYST),
    "submit_study": Rule(Rank.ANALYST),
    "cancel_study": Rule(Rank.ANALYST, changes=True),
    "delete_study": Rule(Rank.ANALYST, changes=True),
    "add_link": Rule(Rank.OWNER),
    "load_demo": Rule(Rank.OWNER),
    "read_dataset_file": Rule(Rank.CURATOR),
    "choose_draft_files": Rule(Rank.CURATOR),
    "draft_dataset": Rule(Rank.CURATOR),
    "check_dataset": Rule(Rank.CURATOR),
    "load_dataset": Rule(Rank.CURATOR),
    "delete_dataset": Rule(Rank.CURATOR, changes=True),
    "add_user": Rule(Rank.ADMIN),
    "list_users": Rule(Rank.ADMIN),
    "change_user": Rule(Rank.ADMIN),
    "add_grant": Rule(Rank.ADMIN),
    "revoke_grant": Rule(Rank.ADMIN),
    "set_disclosure_rule": Rule(Rank.ADMIN),
    "list_disclosure_rules": Rule(Rank.ADMIN),
    "read_audit": Rule(Rank.ADMIN),
}


def authorise(request: Request, gateway: TheGateway) -> None:
    """Runs before every route, and leaves the study or dataset of its path in `request.state`."""
    rule = RULES.get(request.scope["route"].name)
    if rule and rule.rank is None:
        return
    caller: Caller = request.state.caller
    try:
        _check(request, gateway, caller, rule)
    except SmallAreaError as error:
        if error.kind in (Kind.FORBIDDEN, Kind.NOT_FOUND):
            _log(request, gateway, caller, "refused")
        raise
    if rule and rule.logged_as:
        _log(request, gateway, caller, rule.logged_as)


def _check(request: Request, gateway: Gateway, caller: Caller, rule: Rule | None) -> None:
    if rule is None or caller.rank < (rule.rank or Rank.OWNER):
        message = f"Your role, {caller.rank.name.lower()}, does not allow this."
        raise SmallAreaError(message, Kind.FORBIDDEN)
    may_change = True
    # What a caller may not see is answered exactly as what does not exist.
    if "study_id" in request.path_params:
        study = request.state.study = find_study(gateway, _id(request, "study"))
        if not caller.sees_study(study):
            raise no_study(study.id)
        may_change = caller.may_change_study(study)
    if "dataset_id" in request.path_params:
        dataset = request.state.dataset = find_dataset(gateway, _id(request, "dataset"))
        if not caller.sees_dataset(dataset):
            raise no_dataset(dataset.id)
        may_change = caller.may_change_dataset(dataset)
    if rule.changes and not may_change:
        raise SmallAreaError("Only whoever made it may change it.", Kind.FORBIDDEN)


def _id(request: Request, of: str) -> int:
    text = str(request.path_params[f"{of}_id"])
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise SmallAreaError(f"A {of}'s id is a whole number of up to nine digits.")
    return int(text)


def _log(request: Request, gateway: Gateway, caller: Caller, action: str) -> None:
    subject = f"{request.method} {quote(request.scope['path'])[:200]}"
    with gateway.database.writing() as session:
        audit.record(session, caller, action, subject)
