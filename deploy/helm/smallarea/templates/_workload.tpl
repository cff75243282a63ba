{{- define "smallarea.deployment" -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "smallarea.metadata" . | nindent 2 }}
spec:
  {{- if not .values.autoscaling }}
  {{- /* Two schedulers at once would divide the workers between them. */}}
  replicas: 1
  strategy: {type: Recreate}
  {{- else }}
  {{- if not .values.autoscaling.enabled }}
  replicas: {{ .values.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  {{- end }}
  progressDeadlineSeconds: 900
  selector:
    matchLabels:
      {{- include "smallarea.selector" . | nindent 6 }}
  template:
    {{- include "smallarea.pod" . | nindent 4 }}
{{- end }}

{{/* With "headless", the name resolves to every ready pod and the caller balances over them. */}}
{{- define "smallarea.service" -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "smallarea.metadata" . | nindent 2 }}
spec:
  {{- if .headless }}
  clusterIP: None
  {{- end }}
  selector:
    {{- include "smallarea.selector" . | nindent 4 }}
  ports:
    - {name: main, port: {{ include "smallarea.port" . }}, targetPort: main}
    {{- if not (has .part (list "postgres" "store")) }}
    - {name: metrics, port: 9090, targetPort: metrics}
    {{- end }}
{{- end }}

{{- define "smallarea.autoscaler" -}}
{{- if .values.autoscaling.enabled -}}
{{- if lt (int .values.autoscaling.maxReplicas) (int .values.replicas) -}}
{{- fail (printf "%s: autoscaling.maxReplicas must be at least replicas." .part) -}}
{{- end -}}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "smallarea.metadata" . | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "smallarea.name" . }}}
  minReplicas: {{ .values.replicas }}
  maxReplicas: {{ .values.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .values.autoscaling.cpuPercent }}}
  behavior:
    {{- /* Slowly, as the calls on a removed pod start again and a new pod must compile. */}}
    scaleDown:
      stabilizationWindowSeconds: 900
      policies: [{type: Pods, value: 1, periodSeconds: 120}]
{{- end -}}
{{- end }}

{{/* One pod at a time, which never blocks the draining of a node. */}}
{{- define "smallarea.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "smallarea.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "smallarea.selector" . | nindent 6 }}
{{- end }}
