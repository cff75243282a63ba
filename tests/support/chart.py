"""The Helm chart's manifests, and ways to look into them."""

from pathlib import Path

import yaml

from support import helm

ROOT = Path(__file__).parents[2]
CHART = ROOT / "deploy/helm/smallarea"
PROFILES = ("default", "development", "production")
COMPONENT = "app.kubernetes.io/component"


def values_of(profile):
    if profile == "default":
        return {}
    return yaml.safe_load((CHART / f"values-{profile}.yaml").read_text())


class Release:
    """The manifests of one install. `changes` replace whole top-level keys of the profile."""

    def __init__(self, profile="default", name="smallarea", **changes):
        text = helm.template(CHART, values_of(profile) | changes, name, namespace="health")
        self.manifests = [manifest for manifest in yaml.safe_load_all(text) if manifest]

    def named(self, kind):
        return {m["metadata"]["name"]: m for m in self.manifests if m["kind"] == kind}

    def parts(self, kind):
        return {m["metadata"]["labels"][COMPONENT]: m for m in self.named(kind).values()}

    @property
    def pods(self):
        owners = self.parts("Deployment") | self.parts("Job")
        return {part: owner["spec"]["template"] for part, owner in owners.items()}

    def container(self, part):
        (container,) = self.pods[part]["spec"]["containers"]
        return container

    def selected(self, labels):
        pods = self.pods.items()
        return {part for part, pod in pods if labels.items() <= pod["metadata"]["labels"].items()}

    @property
    def alerts(self):
        (rule,) = self.named("PrometheusRule").values()
        return [alert for group in rule["spec"]["groups"] for alert in group["rules"]]
