{{ include "smallarea.disruptionBudget" (dict "root" . "part" "gateway" "values" .Values.gateway) }}
