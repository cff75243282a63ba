{{- if and (eq .Values.tls.source "certManager") (not .Values.tls.issuerRef) }}
{{- $signer := dict "root" . "part" "self-signed" }}
{{- $authority := dict "root" . "part" "authority" }}
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "smallarea.metadata" $signer | nindent 2 }}
spec:
  selfSigned: {}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "smallarea.metadata" $authority | nindent 2 }}
spec:
  isCA: true
  secretName: {{ include "smallarea.name" $authority }}
  commonName: smallarea authority
  duration: 87600h
  {{- /* With the same key, a renewed authority still vouches for the certificate in use. */}}
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Never}
  issuerRef: {kind: Issuer, name: {{ include "smallarea.name" $signer }}}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "smallarea.metadata" $authority | nindent 2 }}
spec:
  ca: {secretName: {{ include "smallarea.name" $authority }}}
{{- end }}
