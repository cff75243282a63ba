{{/* A development server's Deployment, up to its container's own keys, and its Service. */}}
{{- define "smallarea.backend" -}}
{{ include "smallarea.service" . }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "smallarea.metadata" . | nindent 2 }}
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "smallarea.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- /* Without the version, whose change would replace the pod and lose its data. */}}
        {{- include "smallarea.selector" . | nindent 8 }}
    spec:
      {{- include "smallarea.podDefaults" . | nindent 6 }}
      volumes:
        - {name: data, emptyDir: {}}
        - {name: scratch, emptyDir: {}}
      containers:
        - name: {{ .part }}
          ports:
            - {name: main, containerPort: {{ include "smallarea.port" . }}}
          readinessProbe: {tcpSocket: {port: main}, periodSeconds: 2}
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 2Gi}
          {{- include "smallarea.containerSecurity" . | nindent 10 }}
{{- end }}
