{{- if .Values.ingress.enabled }}
{{- $ingress := .Values.ingress }}
{{- $gateway := dict "root" . "part" "gateway" }}
{{- $host := required "ingress.host is needed when ingress.enabled is true." $ingress.host }}
{{- if and .Values.networkPolicy.enabled (not .Values.networkPolicy.gatewayFrom) }}
{{- fail "Name the Ingress controller in networkPolicy.gatewayFrom, or it cannot reach the gateway." }}
{{- end }}
{{- /* No buffering and no access log: bodies hold health data, and a URL can hold a diagnosis. */}}
{{- $nginx := dict
  "proxy-body-size" (toJson .Values.settings.max_upload_bytes)
  "proxy-read-timeout" "600"
  "proxy-send-timeout" "600"
  "proxy-request-buffering" "off"
  "proxy-buffering" "off"
  "enable-access-log" "false"
  "force-ssl-redirect" "true"
}}
{{- $annotations := dict }}
{{- range $name, $value := $nginx }}
{{- $_ := set $annotations (print "nginx.ingress.kubernetes.io/" $name) $value }}
{{- end }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "smallarea.metadata" $gateway | nindent 2 }}
  annotations:
    {{- mergeOverwrite $annotations $ingress.annotations | toYaml | nindent 4 }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  tls:
    - hosts: [{{ quote $host }}]
      {{- with $ingress.tlsSecretName }}
      secretName: {{ quote . }}
      {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "smallarea.name" $gateway }}
                port: {name: main}
{{- end }}
