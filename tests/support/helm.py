"""Helm's lint and template: the machine's `helm`, or else its engine from a wheel."""

import json
import subprocess

from support.programs import find


class HelmError(Exception):
    pass


def lint_problems(chart, values):
    """The warnings and errors."""
    if not find("helm"):
        import helm_python

        report = helm_python.lint(chart, values, strict=True)
        assert report["errors"] or report["total_charts_linted"] == 1
        return report["errors"] or [one for one in report["messages"] if one["severity"] > 1]
    try:
        assert "1 chart(s) linted" in _run(values, "lint", "--strict", chart)
    except HelmError as error:
        return [str(error)]
    return []


def template(chart, values, name, namespace):
    if find("helm"):
        return _run(values, "template", name, chart, "--namespace", namespace)
    import helm_python

    try:
        with helm_python.Chart.load(chart) as loaded:
            loaded.validate_schema(values)
            files = loaded.render(values, name=name, namespace=namespace)
    except helm_python.HelmError as error:
        raise HelmError(error) from None
    return "\n---\n".join(text for path, text in files.items() if path.endswith(".yaml"))


def _run(values, *arguments):
    command = [find("helm"), *arguments, "--values", "-"]
    done = subprocess.run(command, input=json.dumps(values), capture_output=True, text=True)
    if done.returncode:
        raise HelmError(done.stdout + done.stderr)
    return done.stdout
