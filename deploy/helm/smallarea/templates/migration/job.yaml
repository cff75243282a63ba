{{- $migration := dict "root" . "part" "migration" "values" .Values.migration -}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "smallarea.metadata" $migration | nindent 2 }}
  annotations:
    {{- /*
    Before an upgrade, so that a failed migration replaces no pod. After an install, when the
    network policies and the development database exist.
    */}}
    helm.sh/hook: post-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 6
  template:
    {{- include "smallarea.pod" $migration | nindent 4 }}
