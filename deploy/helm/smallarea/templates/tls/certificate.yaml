{{- if eq .Values.tls.source "certManager" }}
{{- $own := dict "kind" "Issuer" "name" (include "smallarea.name" (dict "root" . "part" "authority")) }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "smallarea.metadata" (dict "root" . "part" "mutual-tls") | nindent 2 }}
spec:
  secretName: {{ include "smallarea.tlsSecret" . }}
  commonName: smallarea
  dnsNames: [smallarea]
  usages: [digital signature, server auth, client auth]
  duration: 2160h
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Always}
  issuerRef: {{ .Values.tls.issuerRef | default $own | toJson }}
{{- end }}
