{{/* What every pod's spec has, for the user id in "user". */}}
{{- define "smallarea.podDefaults" -}}
automountServiceAccountToken: false
{{- /* Links would set variables such as SMALLAREA_GATEWAY_PORT, among the settings. */}}
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: {{ .user }}
  runAsGroup: {{ .user }}
  fsGroup: {{ .user }}
  seccompProfile: {type: RuntimeDefault}
{{- with .root.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- with .root.Values.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with .root.Values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- end }}

{{- define "smallarea.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{/* The pod template of a part that runs smallarea's image. */}}
{{- define "smallarea.pod" -}}
{{- $all := .root.Values -}}
{{- $serves := ne .part "migration" -}}
metadata:
  labels:
    {{- include "smallarea.labels" . | nindent 4 }}
  {{- with $all.podAnnotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  {{- include "smallarea.podDefaults" (dict "root" .root "user" 10001) | nindent 2 }}
  {{- if $serves }}
  {{- /* A service gives its calls 20 seconds to end. The gateway tries the rest again. */}}
  terminationGracePeriodSeconds: 45
  topologySpreadConstraints:
    - maxSkew: 1
      topologyKey: kubernetes.io/hostname
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "smallarea.selector" . | nindent 10 }}
  {{- else }}
  restartPolicy: Never
  {{- end }}
  containers:
    - name: {{ .part }}
      image: "{{ $all.image.repository }}:{{ $all.image.tag | default .root.Chart.AppVersion }}"
      imagePullPolicy: {{ $all.image.pullPolicy }}
      command: [smallarea]
      {{- if $serves }}
      args: [service, {{ .part }}]
      ports:
        - {name: main, containerPort: {{ include "smallarea.port" . }}}
        - {name: metrics, containerPort: 9090}
      {{- include "smallarea.probes" . | nindent 6 }}
      {{- else }}
      args: [migrate]
      {{- end }}
      env:
        {{- include "smallarea.environment" . | nindent 8 }}
      resources: {{ toJson .values.resources }}
      {{- include "smallarea.containerSecurity" . | nindent 6 }}
      volumeMounts:
        - {name: scratch, mountPath: /tmp}
        {{- if $serves }}
        - {name: tls, mountPath: /etc/smallarea/tls, readOnly: true}
        {{- end }}
        {{- if $all.trustConfigMap }}
        - {name: trust, mountPath: /etc/smallarea/trust, readOnly: true}
        {{- end }}
  volumes:
    - name: scratch
      emptyDir: {sizeLimit: {{ toJson .values.scratch }}}
    {{- if $serves }}
    - name: tls
      {{- /* 288 is 0440. */}}
      secret: {secretName: {{ include "smallarea.tlsSecret" .root | quote }}, defaultMode: 288}
    {{- end }}
    {{- with $all.trustConfigMap }}
    - name: trust
      configMap: {name: {{ quote . }}}
    {{- end }}
{{- end }}

{{/*
The kubelet holds no certificate, so it asks on the metrics port and the part checks itself.
Liveness is patient, and depends on nothing outside the pod: a restart loses work.
*/}}
{{- define "smallarea.probes" -}}
{{- $live := "{path: /livez, port: metrics}" -}}
{{- $ready := "{path: /readyz, port: metrics}" -}}
{{- if eq .part "gateway" -}}
{{- $live = "{path: /healthz, port: main}" -}}
{{- $ready = $live -}}
lifecycle:
  {{- /* Time for the Ingress to stop sending requests here. */}}
  preStop: {exec: {command: [sleep, "5"]}}
{{ end -}}
startupProbe:
  httpGet: {{ $live }}
  periodSeconds: 2
  timeoutSeconds: 2
  {{- /* Ten minutes: statistics compiles its kernels before it listens. */}}
  failureThreshold: 300
readinessProbe:
  httpGet: {{ $ready }}
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 3
livenessProbe:
  httpGet: {{ $live }}
  periodSeconds: 30
  timeoutSeconds: 10
  failureThreshold: 10
{{- end }}
