{{- if eq .Values.tls.source "helm" }}
{{- $kept := lookup "v1" "Secret" .Release.Namespace (include "smallarea.tlsSecret" .) }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "smallarea.metadata" (dict "root" . "part" "mutual-tls") | nindent 2 }}
type: kubernetes.io/tls
data:
  {{- if $kept }}
  {{- toYaml $kept.data | nindent 2 }}
  {{- else }}
  {{- $authority := genCA "smallarea authority" 365 }}
  {{- $own := genSignedCert "smallarea" nil (list "smallarea") 365 $authority }}
  ca.crt: {{ b64enc $authority.Cert }}
  tls.crt: {{ b64enc $own.Cert }}
  tls.key: {{ b64enc $own.Key }}
  {{- end }}
{{- end }}
