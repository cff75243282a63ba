{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "smallarea.metadata" (dict "root" . "part" "default-deny") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "smallarea.selector" (dict "root" .) | nindent 6 }}
  policyTypes: [Ingress, Egress]
{{- end }}
