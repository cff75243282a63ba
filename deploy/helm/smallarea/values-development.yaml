# Everything in one small cluster, with nothing to prepare. Not for real health data.
development:
  enabled: true
tls:
  source: helm

gateway:
  replicas: 1
  resources: &small
    requests: {cpu: 50m, memory: 256Mi}
services:
  geography: {resources: *small}
  extraction: {resources: *small}
  statistics: {resources: *small}
  simulation: {resources: *small}
  export: {resources: *small}
dask:
  scheduler: {resources: *small}
  worker: {replicas: 1, resources: *small}
