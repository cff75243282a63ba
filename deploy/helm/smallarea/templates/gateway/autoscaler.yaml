{{ include "smallarea.autoscaler" (dict "root" . "part" "gateway" "values" .Values.gateway) }}
