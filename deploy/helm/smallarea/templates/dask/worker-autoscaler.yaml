{{ include "smallarea.autoscaler" (dict "root" . "part" "dask-worker" "values" .Values.dask.worker) }}
