{{- if .Values.networkPolicy.enabled }}
{{- $outside := .Values.networkPolicy }}
{{- $services := keys .Values.services | sortAlpha }}

{{- /* Who calls whom. Both ends' rules come from this one table. */}}
{{- $calls := dict
  "gateway" (concat $services (list "postgres" "store"))
  "migration" (list "postgres")
  "dask-scheduler" (list "dask-worker")
  "dask-worker" (list "dask-scheduler" "dask-worker")
}}
{{- range $services }}
{{- $_ := set $calls . (list "store") }}
{{- end }}
{{- $_ := set $calls "simulation" (list "store" "dask-scheduler") }}

{{- $external := dict "postgres" $outside.database "store" $outside.store }}
{{- if .Values.development.enabled }}
{{- $external = dict }}
{{- $_ := set $calls "postgres" list }}
{{- $_ := set $calls "store" list }}
{{- end }}

{{- range $part, $callees := $calls }}
{{- $this := dict "root" $ "part" $part }}
{{- $ports := list (dict "port" (include "smallarea.port" $this | int)) }}

{{- $ingress := list }}
{{- range $caller, $theirs := $calls }}
{{- if has $part $theirs }}
{{- $pods := include "smallarea.selector" (dict "root" $ "part" $caller) | fromYaml }}
{{- $peer := dict "podSelector" (dict "matchLabels" $pods) }}
{{- $ingress = append $ingress (dict "from" (list $peer) "ports" $ports) }}
{{- end }}
{{- end }}
{{- if and (eq $part "gateway") $outside.gatewayFrom }}
{{- $ingress = append $ingress (dict "from" $outside.gatewayFrom "ports" $ports) }}
{{- end }}
{{- if and $outside.metricsFrom (not (has $part (list "migration" "postgres" "store"))) }}
{{- $ingress = append $ingress (dict "from" $outside.metricsFrom "ports" (list (dict "port" 9090))) }}
{{- end }}

{{- $egress := ternary $outside.dns list (not (empty $callees)) }}
{{- range $callees }}
{{- if hasKey $external . }}
{{- $egress = concat $egress (get $external .) }}
{{- else }}
{{- $callee := dict "root" $ "part" . }}
{{- $peer := dict "podSelector" (dict "matchLabels" (include "smallarea.selector" $callee | fromYaml)) }}
{{- $port := dict "port" (include "smallarea.port" $callee | int) }}
{{- $egress = append $egress (dict "to" (list $peer) "ports" (list $port)) }}
{{- end }}
{{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "smallarea.metadata" $this | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "smallarea.selector" $this | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with $ingress }}
  ingress:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- with $egress }}
  egress:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
