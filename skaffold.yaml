# `skaffold dev` needs only a cluster. `skaffold run` installs the chart's defaults.
apiVersion: skaffold/v4beta11
kind: Config
metadata:
  name: smallarea
build:
  tagPolicy:
    inputDigest: {}
  artifacts:
    - image: smallarea
      docker:
        dockerfile: deploy/Dockerfile
deploy:
  statusCheckDeadlineSeconds: 900
  # The gateway restarts until the database answers.
  tolerateFailuresUntilDeadline: true
  helm:
    releases:
      - name: smallarea
        chartPath: deploy/helm/smallarea
        setValueTemplates:
          image.repository: "{{.IMAGE_REPO_smallarea}}"
          image.tag: "{{.IMAGE_TAG_smallarea}}@{{.IMAGE_DIGEST_smallarea}}"
portForward:
  - resourceType: service
    resourceName: smallarea-gateway
    port: 8750
    localPort: 8750
profiles:
  - name: development
    activation:
      - command: dev
    patches:
      - op: add
        path: /deploy/helm/releases/0/valuesFiles
        value: [deploy/helm/smallarea/values-development.yaml]
