{{ include "smallarea.disruptionBudget" (dict "root" . "part" "dask-worker" "values" .Values.dask.worker) }}
