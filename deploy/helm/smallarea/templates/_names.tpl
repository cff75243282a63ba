{{/*
A "part" is one kind of pod. Templates that describe one take (dict "root" $ "part" NAME), with
"values" where they need the part's own values.
*/}}

{{/* Short enough for the longest suffix to fit in a DNS label. */}}
{{- define "smallarea.release" -}}
{{- $name := ternary .Release.Name (printf "%s-smallarea" .Release.Name) (contains "smallarea" .Release.Name) -}}
{{- $name | trunc 45 | trimSuffix "-" -}}
{{- end }}

{{- define "smallarea.name" -}}
{{ include "smallarea.release" .root }}-{{ .part }}
{{- end }}

{{/* Without a part, selects every pod of the release. */}}
{{- define "smallarea.selector" -}}
app.kubernetes.io/name: smallarea
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
{{- with .part }}
app.kubernetes.io/component: {{ . }}
{{- end }}
{{- end }}

{{- define "smallarea.labels" -}}
{{ include "smallarea.selector" . }}
app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end }}

{{- define "smallarea.metadata" -}}
name: {{ include "smallarea.name" . }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "smallarea.labels" . | nindent 2 }}
{{- end }}

{{- define "smallarea.secret" -}}
{{- if .Values.development.enabled -}}
{{ include "smallarea.release" . }}-development
{{- else -}}
{{ .Values.existingSecret }}
{{- end -}}
{{- end }}

{{- define "smallarea.tlsSecret" -}}
{{- if eq .Values.tls.source "secret" -}}
{{ .Values.tls.secretName }}
{{- else -}}
{{ include "smallarea.release" . }}-mutual-tls
{{- end -}}
{{- end }}

{{/* The port that a part listens on. Metrics and probes are on 9090. */}}
{{- define "smallarea.port" -}}
{{- $ports := dict "gateway" 8750 "dask-scheduler" 8786 "dask-worker" 8788 "postgres" 5432 "store" 8333 -}}
{{- get $ports .part | default 8751 -}}
{{- end }}

{{- define "smallarea.address" -}}
{{ include "smallarea.name" . }}:{{ include "smallarea.port" . }}
{{- end }}
