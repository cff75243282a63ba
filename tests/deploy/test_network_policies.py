"""Who can reach whom, worked out from the policies as Kubernetes would."""

from smallarea_common.runtime.settings import SERVICES
from support.chart import Release

INSIDE = {
    *(("gateway", service, 8751) for service in SERVICES),
    ("simulation", "dask-scheduler", 8786),
    ("dask-worker", "dask-scheduler", 8786),
    ("dask-scheduler", "dask-worker", 8788),
    ("dask-worker", "dask-worker", 8788),
}


def permitted(release, direction):
    """(part, peer, port). A peer is a part, or else a namespace or a range of addresses."""
    found = set()
    for policy in release.named("NetworkPolicy").values():
        spec = policy["spec"]
        for rule in spec.get(direction, []):
            peers = rule["from" if direction == "ingress" else "to"]
            assert peers
            assert rule["ports"]
            found |= {
                (part, name, port["port"])
                for part in release.selected(spec["podSelector"]["matchLabels"])
                for peer in peers
                for name in names(release, peer)
                for port in rule["ports"]
            }
    return found


def names(release, peer):
    if "ipBlock" in peer:
        return [peer["ipBlock"]["cidr"]]
    if "namespaceSelector" in peer:
        return peer["namespaceSelector"]["matchLabels"].values()
    return release.selected(peer["podSelector"]["matchLabels"])


def flows(release):
    """What may be sent, without DNS, and what may be received, both as (from, to, port)."""
    sent = {flow for flow in permitted(release, "egress") if flow[1:] != ("kube-system", 53)}
    return sent, {(peer, part, port) for part, peer, port in permitted(release, "ingress")}


def backends(database, store, store_port):
    return {(part, database, 5432) for part in ("gateway", "migration")} | {
        (part, store, store_port) for part in ("gateway", *SERVICES)
    }


def test_everything_is_denied_unless_it_is_allowed():
    release = Release("development")
    spec = release.parts("NetworkPolicy")["default-deny"]["spec"]
    assert release.selected(spec.pop("podSelector")["matchLabels"]) == set(release.pods)
    assert spec == {"policyTypes": ["Ingress", "Egress"]}


def test_by_default_nothing_enters_or_leaves_the_release():
    assert flows(Release()) == (INSIDE, INSIDE)


def test_development_adds_only_its_own_database_and_store():
    expected = INSIDE | backends("postgres", "store", 8333)
    assert flows(Release("development")) == (expected, expected)


def test_production_adds_only_what_its_values_name():
    release = Release("production")
    sent, received = flows(release)
    assert sent == INSIDE | backends("192.0.2.10/32", "192.0.2.32/28", 443)
    scraped = {("monitoring", part, 9090) for part in release.parts("Deployment")}
    assert received == INSIDE | scraped | {("ingress-nginx", "gateway", 8750)}
    assert {(part, "kube-system", 53) for part in release.pods} <= permitted(release, "egress")
