{{ include "smallarea.deployment" (dict "root" . "part" "dask-worker" "values" .Values.dask.worker) }}
