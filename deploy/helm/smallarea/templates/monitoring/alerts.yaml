{{- if .Values.monitoring.enabled }}
{{- /* The Prometheus Operator names each job after its Service. */}}
{{- $release := include "smallarea.release" . }}
{{- $services := keys .Values.services | sortAlpha }}
{{- $namespace := printf "namespace=%q" .Release.Namespace }}
{{- $gateway := printf "%s, job=\"%s-gateway\"" $namespace $release }}
{{- $anyService := printf "%s, job=~\"%s-(%s)\"" $namespace $release (join "|" $services) }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "smallarea.metadata" (dict "root" . "part" "alerts") | nindent 2 }}
    {{- with .Values.monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  groups:
    - name: smallarea
      rules:
        {{- range concat (list "gateway" "dask-scheduler" "dask-worker") $services }}
        - alert: SmallareaPartDown
          expr: absent(smallarea_ready{ {{- $namespace }}, job="{{ $release }}-{{ . }}"} == 1)
          for: 5m
          labels: {severity: critical, namespace: {{ quote $.Release.Namespace }}, part: {{ . }}}
          annotations:
            summary: No {{ . }} pod is ready. Look at its events, its log and the certificate's dates.
        {{- end }}
        - alert: SmallareaDatabaseDown
          expr: max by (namespace) (smallarea_database_up{ {{- $gateway -}} }) == 0
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: No gateway can reach the database.
        - alert: SmallareaQueueStalled
          expr: >-
            max by (namespace) (smallarea_jobs{ {{- $gateway }}, state="waiting"}) > 0
            and max by (namespace) (smallarea_jobs{ {{- $gateway }}, state="running"}) == 0
          for: 10m
          labels: {severity: critical}
          annotations:
            summary: Jobs are waiting and none is running. Read the gateway's log.
        - alert: SmallareaQueueSlow
          expr: max by (namespace, kind) (smallarea_oldest_waiting_seconds{ {{- $gateway -}} }) > 3600
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: A job accepted over an hour ago is still waiting. Add capacity, or raise the limits.
        - alert: SmallareaStepsRetried
          expr: sum by (namespace) (increase(smallarea_steps_total{ {{- $gateway }}, outcome=~"retried|waiting"}[15m])) > 10
          labels: {severity: warning}
          annotations:
            summary: Steps keep being tried again. A service, Dask or the store is away or short of memory.
        - alert: SmallareaJobsFailing
          {{- /* Users' mistakes fail jobs too, so a few failures are no cause for alarm. */}}
          expr: >-
            sum by (namespace) (increase(smallarea_steps_total{ {{- $gateway }}, outcome="failed"}[1h]))
            > 5 + sum by (namespace) (increase(smallarea_steps_total{ {{- $gateway }}, outcome="done"}[1h]))
          labels: {severity: warning}
          annotations:
            summary: More steps fail than succeed. `smallarea status` gives the reasons.
        - alert: SmallareaServiceFault
          expr: sum by (namespace, method) (increase(smallarea_rpc_calls_total{ {{- $anyService }}, outcome="internal"}[15m])) > 0
          labels: {severity: warning}
          annotations:
            summary: A call met an unexpected error, or ran out of memory or disk. Its log has the trace.
        - alert: SmallareaApiErrors
          expr: >-
            sum by (namespace) (rate(smallarea_http_seconds_count{ {{- $gateway }}, status=~"5.."}[5m]))
            > 0.05 * sum by (namespace) (rate(smallarea_http_seconds_count{ {{- $gateway }}, route!="/healthz"}[5m]))
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Over 5% of requests end in a server error.
{{- end }}
