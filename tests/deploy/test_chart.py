"""What the chart renders, for each of its three sets of values."""

import json
import tomllib
from functools import cache

import kubernetes_validate
import pytest
import yaml

from smallarea_common.runtime.settings import SERVICES, Settings
from support import helm
from support.chart import CHART, PROFILES, ROOT, Release, values_of
from support.pods import secret_of

OLDEST, NEWEST = "1.30", "1.37"
CUSTOM = {"cert-manager.io/v1", "monitoring.coreos.com/v1"}
SCALED = {"gateway", *SERVICES, "dask-worker"}

rendered = cache(Release)
each_profile = pytest.mark.parametrize("profile", PROFILES)


def environment(release, part):
    return {each["name"]: each.get("value") for each in release.container(part)["env"]}


@each_profile
def test_helm_lint_has_no_warning(profile):
    assert helm.lint_problems(CHART, values_of(profile)) == []


def test_helm_lint_would_find_a_fault():
    assert "misspelt" in str(helm.lint_problems(CHART, {"misspelt": 1}))


@each_profile
@pytest.mark.parametrize("version", [OLDEST, NEWEST])
def test_the_manifests_pass_the_kubernetes_schemas(profile, version):
    for manifest in rendered(profile).manifests:
        if manifest["apiVersion"] not in CUSTOM:
            assert kubernetes_validate.validate(manifest, version, strict=True) == version


def test_the_optional_values_reach_every_pod():
    release = Release(
        name="x" * 53,
        image={"pullSecrets": ["registry"], "tag": "1@sha256:ab"},
        nodeSelector={"pool": "health"},
        tolerations=[{"key": "health", "operator": "Exists"}],
        podAnnotations={"team": "cancer"},
        trustConfigMap="authorities",
    )
    for manifest in release.manifests:
        assert len(manifest["metadata"]["name"]) <= 63
    kubernetes_validate.validate(release.parts("Deployment")["export"], NEWEST, strict=True)
    for part, pod in release.pods.items():
        assert pod["spec"]["nodeSelector"] == {"pool": "health"}
        assert pod["spec"]["imagePullSecrets"] == [{"name": "registry"}]
        assert release.container(part)["image"] == "smallarea:1@sha256:ab"
    assert environment(release, "export")["SSL_CERT_FILE"] == "/etc/smallarea/trust/ca.crt"


def _mappings(values, path=()):
    yield path
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield from _mappings(value, (*path, key))


def test_an_unknown_key_is_refused_at_every_depth():
    paths = list(_mappings(yaml.safe_load((CHART / "values.yaml").read_text())))
    assert ("services", "export", "resources", "limits") in paths
    for path in paths:
        values = {"misspelt": 1}
        for key in reversed(path):
            values = {key: values}
        with pytest.raises(helm.HelmError, match="misspelt"):
            Release(**values)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ingress": {"enabled": True}}, "ingress.host"),
        ({"ingress": {"enabled": True, "host": "a.example.org"}}, "gatewayFrom"),
        ({"monitoring": {"enabled": True}}, "metricsFrom"),
        ({"gateway": {"replicas": 9, "autoscaling": {"enabled": True}}}, "maxReplicas"),
        ({"settings": {"service_token": "in the open"}}, "service_token"),
        ({"tls": {"source": "none"}}, "source"),
    ],
)
def test_values_that_cannot_work_are_refused(changes, message):
    with pytest.raises(helm.HelmError, match=message):
        Release(**changes)


@each_profile
def test_every_pod_is_locked_down_and_has_resources(profile):
    release = rendered(profile)
    for part, pod in release.pods.items():
        spec, container = pod["spec"], release.container(part)
        assert spec["securityContext"]["runAsNonRoot"]
        assert spec["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert spec["automountServiceAccountToken"] is spec["enableServiceLinks"] is False
        assert container["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }
        assert {"cpu", "memory"} <= set(container["resources"]["requests"])
        assert "memory" in container["resources"]["limits"]


def test_each_part_gets_only_the_secrets_that_it_uses():
    def keys(part):
        sources = (each.get("valueFrom", {}) for each in rendered().container(part)["env"])
        return {source["secretKeyRef"]["key"] for source in sources if "secretKeyRef" in source}

    shared = {"service-token", "s3-url", "s3-access-key", "s3-secret-key"}
    assert keys("gateway") == shared | {"database-url", "owner-token"}
    assert all(keys(service) == shared for service in SERVICES)
    assert keys("migration") == {"database-url"}
    assert keys("dask-scheduler") == keys("dask-worker") == set()


def test_no_secret_has_a_default():
    assert not rendered("default").named("Secret")
    assert not rendered("production").named("Secret")
    first, second = rendered("development"), Release("development")
    for name in first.named("Secret"):
        same = secret_of(first, name).items() & secret_of(second, name).items()
        assert {key for key, _ in same} <= {"s3-url"}


def test_the_development_database_url_fits_its_server():
    release = rendered("development")
    secret, server = secret_of(release, "smallarea-development"), environment(release, "postgres")
    user, password = server["POSTGRES_USER"], secret["database-password"]
    (port,) = release.named("Service")["smallarea-postgres"]["spec"]["ports"]
    expected = f"postgresql://{user}:{password}@smallarea-postgres:{port['port']}/{user}"
    assert secret["database-url"] == expected


def test_cert_manager_fills_the_secret_that_the_pods_mount():
    release = rendered("production")
    certificate = release.parts("Certificate")["mutual-tls"]["spec"]
    assert certificate["dnsNames"] == ["smallarea"]
    assert {"server auth", "client auth"} <= set(certificate["usages"])
    issuer = release.named("Issuer")[certificate["issuerRef"]["name"]]["spec"]
    authority = release.parts("Certificate")["authority"]["spec"]
    assert issuer["ca"]["secretName"] == authority["secretName"]
    for part in (*SCALED, "dask-scheduler"):
        volumes = release.pods[part]["spec"]["volumes"]
        mounted = [each["secret"]["secretName"] for each in volumes if "secret" in each]
        assert mounted == [certificate["secretName"]]


def test_production_scales_and_protects_every_part_that_can_have_replicas():
    release = rendered("production")
    autoscalers = release.parts("HorizontalPodAutoscaler")
    budgets = release.parts("PodDisruptionBudget")
    assert set(autoscalers) == set(budgets) == SCALED
    for part in SCALED:
        target = release.named("Deployment")[autoscalers[part]["spec"]["scaleTargetRef"]["name"]]
        assert "replicas" not in target["spec"]
        assert release.selected(target["spec"]["selector"]["matchLabels"]) == {part}
        assert release.selected(budgets[part]["spec"]["selector"]["matchLabels"]) == {part}
    assert all(release.parts("Service")[name]["spec"]["clusterIP"] == "None" for name in SERVICES)


def test_the_ingress_admits_the_uploads_that_the_gateway_does():
    release = rendered("production")
    annotations = release.parts("Ingress")["gateway"]["metadata"]["annotations"]
    most = annotations["nginx.ingress.kubernetes.io/proxy-body-size"]
    assert most == environment(release, "gateway")["SMALLAREA_MAX_UPLOAD_BYTES"]
    assert int(most) == Settings().max_upload_bytes
    assert "SMALLAREA_PROXY_HOPS" not in environment(rendered(), "gateway")


def test_the_chart_names_only_settings_that_exist():
    schema = json.loads((CHART / "values.schema.json").read_text())
    names = set(schema["properties"]["settings"]["properties"])
    for part in rendered("production").pods:
        variables = environment(rendered("production"), part)
        names |= {name[10:].lower() for name in variables if name.startswith("SMALLAREA_")}
    assert names == set(Settings.model_fields) - {"home", "url"}


def test_the_chart_the_image_and_skaffold_agree():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert rendered().container("gateway")["image"] == f"smallarea:{version}"
    user = rendered().pods["gateway"]["spec"]["securityContext"]["runAsUser"]
    assert f"USER {user}:{user}\n" in (ROOT / "deploy/Dockerfile").read_text()
    skaffold = yaml.safe_load((ROOT / "skaffold.yaml").read_text())
    (release,), (forward,) = skaffold["deploy"]["helm"]["releases"], skaffold["portForward"]
    assert ROOT / release["chartPath"] == CHART
    assert (ROOT / skaffold["profiles"][0]["patches"][0]["value"][0]).is_file()
    service = Release(name=release["name"]).named("Service")[forward["resourceName"]]
    assert forward["port"] == service["spec"]["ports"][0]["port"]
