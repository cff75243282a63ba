{{- range $name, $values := .Values.services }}
---
{{ include "smallarea.disruptionBudget" (dict "root" $ "part" $name "values" $values) }}
{{- end }}
