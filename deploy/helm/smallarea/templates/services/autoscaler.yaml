{{- range $name, $values := .Values.services }}
---
{{ include "smallarea.autoscaler" (dict "root" $ "part" $name "values" $values) }}
{{- end }}
