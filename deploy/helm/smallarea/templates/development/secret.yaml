{{- if .Values.development.enabled }}
{{- $kept := lookup "v1" "Secret" .Release.Namespace (include "smallarea.secret" .) }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "smallarea.metadata" (dict "root" . "part" "development") | nindent 2 }}
data:
  {{- if $kept }}
  {{- toYaml $kept.data | nindent 2 }}
  {{- else }}
  {{- $password := randAlphaNum 32 }}
  {{- $database := include "smallarea.address" (dict "root" . "part" "postgres") }}
  {{- $store := include "smallarea.address" (dict "root" . "part" "store") }}
  database-password: {{ b64enc $password }}
  database-url: {{ printf "postgresql://smallarea:%s@%s/smallarea" $password $database | b64enc }}
  s3-url: {{ print "http://" $store | b64enc }}
  {{- range list "s3-access-key" "s3-secret-key" "service-token" "owner-token" }}
  {{ . }}: {{ randAlphaNum 32 | b64enc }}
  {{- end }}
  {{- end }}
{{- end }}
