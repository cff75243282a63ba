# An example to copy. Replace the image, the host, the namespaces and the addresses.
image:
  repository: registry.example.org/smallarea

tls:
  source: certManager

gateway:
  autoscaling: {enabled: true}
services:
  geography: &scaled
    replicas: 2
    autoscaling: {enabled: true}
  extraction: *scaled
  statistics: *scaled
  simulation: *scaled
  export: *scaled
dask:
  worker: *scaled

ingress:
  enabled: true
  className: nginx
  host: smallarea.example.org
  tlsSecretName: smallarea-example-org

networkPolicy:
  gatewayFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: ingress-nginx}
  metricsFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
  database:
    - to: [{ipBlock: {cidr: 192.0.2.10/32}}]
      ports: [{port: 5432}]
  store:
    - to: [{ipBlock: {cidr: 192.0.2.32/28}}]
      ports: [{port: 443}]

monitoring:
  enabled: true
