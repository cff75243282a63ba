# docs/kubernetes.md says how to install. values.schema.json refuses any key that is not here.

image:
  # No image is published: build deploy/Dockerfile and push it to your own registry.
  repository: smallarea
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# A Secret with the keys database-url, s3-url, s3-access-key, s3-secret-key and service-token, and
# owner-token for as long as you need it. No secret is ever a value.
existingSecret: smallarea

# A ConfigMap whose ca.crt holds the authorities of the store and the database, if they are private.
# It is mounted at /etc/smallarea/trust.
trustConfigMap: ""

# Settings from docs/settings.md, in lower case and without SMALLAREA_.
settings:
  s3_bucket: smallarea
  # 32 GiB. The Ingress gets the same limit.
  max_upload_bytes: 34359738368
  # The most processor time that a study may be estimated to need, on all Dask workers together.
  # max_core_hours: 4
  # The web client needs neither. Users' browsers call them, so no NetworkPolicy is involved.
  # base_map_url: https://tiles.example.org/{z}/{x}/{y}.png
  # base_map_credit: © Example Maps
  # geocoder_url: https://nominatim.example.org/search?format=geojson&q={query}

# Mutual TLS for gRPC and Dask. It cannot be switched off.
tls:
  # secret: you provide secretName. certManager: cert-manager issues and renews it.
  # helm: Helm makes it once, for development.
  source: secret
  secretName: smallarea-tls
  # For certManager. Empty makes an authority for this release alone. Whoever holds a certificate
  # from the authority can run code on Dask, so never name one that signs for anything else.
  issuerRef: {}

# Each part has the same keys. `scratch` bounds /tmp, the only place that it can write: it holds
# copies of the artifacts in use, and the compiled kernels. `replicas` is the least when autoscaling.
gateway:
  replicas: 2
  autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
  resources:
    requests: {cpu: 250m, memory: 512Mi}
    limits: {memory: 2Gi}
  # An upload passes through here on its way to the store.
  scratch: 80Gi

services:
  geography:
    replicas: 1
    autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
    resources:
      requests: {cpu: 500m, memory: 1Gi}
      limits: {memory: 8Gi}
    scratch: 20Gi
  extraction:
    replicas: 1
    autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
    # DuckDB takes up to 2 GB for each call, and works in /tmp beyond that.
    resources:
      requests: {cpu: "1", memory: 2Gi}
      limits: {memory: 12Gi}
    scratch: 100Gi
  statistics:
    replicas: 1
    autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
    resources:
      requests: {cpu: "1", memory: 1Gi}
      limits: {memory: 8Gi}
    scratch: 10Gi
  simulation:
    replicas: 1
    autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
    resources:
      requests: {cpu: 500m, memory: 1Gi}
      limits: {memory: 8Gi}
    scratch: 10Gi
  export:
    replicas: 1
    autoscaling: {enabled: false, maxReplicas: 4, cpuPercent: 70}
    resources:
      requests: {cpu: 500m, memory: 1Gi}
      limits: {memory: 8Gi}
    scratch: 20Gi

dask:
  # There is always one. It holds a copy of each running study's input.
  scheduler:
    resources:
      requests: {cpu: 250m, memory: 1Gi}
      limits: {memory: 8Gi}
    scratch: 1Gi
  worker:
    replicas: 2
    autoscaling: {enabled: false, maxReplicas: 16, cpuPercent: 70}
    # A worker runs one thread for each CPU of its limit.
    resources:
      requests: {cpu: "2", memory: 2Gi}
      limits: {cpu: "2", memory: 6Gi}
    scratch: 1Gi

migration:
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 1Gi}
  scratch: 100Mi

# For every pod.
nodeSelector: {}
tolerations: []
podAnnotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # The host's certificate. Empty leaves it to the controller.
  tlsSecretName: ""
  # How many proxies in front of the gateway add to X-Forwarded-For, the controller included.
  proxyHops: 1
  # Added to the chart's own, which set sizes and timeouts for ingress-nginx.
  annotations: {}

# Everything is denied but the parts' own traffic and what is named here.
networkPolicy:
  enabled: true
  # Peers, as in a NetworkPolicy's `from`: who may reach the API, and who may read the metrics.
  gatewayFrom: []
  metricsFrom: []
  # Egress rules, each with `to` and `ports`. Nothing works until the first two are given.
  database: []
  store: []
  dns:
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: kube-system}
      ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}

# A ServiceMonitor and a PrometheusRule. Both need the Prometheus Operator.
monitoring:
  enabled: false
  # Those by which your Prometheus selects them.
  labels: {}

# Brings PostgreSQL, an S3 server and a Secret of random passwords. The data goes with the pods.
development:
  enabled: false
  postgresImage: postgres:17
  storeImage: chrislusf/seaweedfs:4.48
