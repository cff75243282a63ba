{{- range $name, $values := .Values.services }}
---
{{ include "smallarea.deployment" (dict "root" $ "part" $name "values" $values) }}
{{- end }}
