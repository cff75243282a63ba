{{/* A part's environment. Each gets only the secrets that it uses. */}}
{{- define "smallarea.environment" -}}
{{- $root := .root -}}
{{- $gateway := eq .part "gateway" -}}
{{- $service := hasKey $root.Values.services .part -}}
- {name: HOME, value: /tmp}
{{- if or $gateway (eq .part "migration") }}
{{ include "smallarea.fromSecret" (list $root "SMALLAREA_DATABASE_URL" "database-url") }}
{{- end }}
{{- if ne .part "migration" }}
- {name: NUMBA_CACHE_DIR, value: /tmp/numba}
{{- /* OpenBLAS would start a thread for each of the node's cores, whatever the pod's share. */}}
- {name: OPENBLAS_NUM_THREADS, value: "1"}
- {name: SMALLAREA_TLS_FOLDER, value: /etc/smallarea/tls}
- {name: SMALLAREA_PORT, value: {{ include "smallarea.port" . | quote }}}
- {name: SMALLAREA_METRICS_PORT, value: "9090"}
- name: SMALLAREA_HOST
  {{- if $gateway }}
  {{- /* `kubectl port-forward` arrives on the pod's loopback. */}}
  value: 0.0.0.0
  {{- else }}
  valueFrom: {fieldRef: {fieldPath: status.podIP}}
  {{- end }}
{{- range $name, $value := $root.Values.settings }}
- name: SMALLAREA_{{ upper $name }}
  {{- /* Through JSON, as Helm would write a large number with an exponent. */}}
  value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }}
{{- end }}
{{- end }}
{{- if or $gateway $service }}
{{ include "smallarea.fromSecret" (list $root "SMALLAREA_SERVICE_TOKEN" "service-token") }}
{{ include "smallarea.fromSecret" (list $root "SMALLAREA_S3_URL" "s3-url") }}
{{ include "smallarea.fromSecret" (list $root "SMALLAREA_S3_ACCESS_KEY" "s3-access-key") }}
{{ include "smallarea.fromSecret" (list $root "SMALLAREA_S3_SECRET_KEY" "s3-secret-key") }}
{{- if $root.Values.trustConfigMap }}
- {name: SSL_CERT_FILE, value: /etc/smallarea/trust/ca.crt}
{{- end }}
{{- end }}
{{- if $gateway }}
- name: SMALLAREA_TOKEN
  valueFrom:
    secretKeyRef: {name: {{ include "smallarea.secret" $root | quote }}, key: owner-token, optional: true}
{{- if $root.Values.ingress.enabled }}
- {name: SMALLAREA_PROXY_HOPS, value: {{ $root.Values.ingress.proxyHops | quote }}}
{{- end }}
{{- range $name, $_ := $root.Values.services }}
- name: SMALLAREA_{{ upper $name }}_ADDRESS
  value: dns:///{{ include "smallarea.address" (dict "root" $root "part" $name) }}
{{- end }}
{{- end }}
{{- if has .part (list "simulation" "dask-worker") }}
- name: SMALLAREA_DASK_SCHEDULER
  value: tls://{{ include "smallarea.address" (dict "root" $root "part" "dask-scheduler") }}
{{- end }}
{{- end }}

{{/* Takes (list $ VARIABLE KEY). */}}
{{- define "smallarea.fromSecret" -}}
- name: {{ index . 1 }}
  valueFrom:
    secretKeyRef: {name: {{ include "smallarea.secret" (first .) | quote }}, key: {{ last . }}}
{{- end }}
