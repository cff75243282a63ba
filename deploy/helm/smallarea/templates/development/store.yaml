{{- if .Values.development.enabled }}
{{ include "smallarea.backend" (dict "root" . "part" "store" "user" 1000) }}
          image: {{ quote .Values.development.storeImage }}
          command: [weed]
          args:
            - server
            - -dir=/data
            {{- /* Only S3 asks for keys, so the servers behind it stay on the pod's loopback. */}}
            - -ip=127.0.0.1
            - -ip.bind=127.0.0.1
            - -master.telemetry=false
            - -master.volumeSizeLimitMB=256
            - -volume.max=256
            - -s3
            - -s3.ip.bind=0.0.0.0
            - -s3.port=8333
            - -s3.port.iceberg=0
            - -s3.port.lance=0
            {{- /* The first upload makes the bucket. */}}
            - -s3.autoCreateBucket=true
          env:
            {{- include "smallarea.fromSecret" (list . "AWS_ACCESS_KEY_ID" "s3-access-key") | nindent 12 }}
            {{- include "smallarea.fromSecret" (list . "AWS_SECRET_ACCESS_KEY" "s3-secret-key") | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: scratch, mountPath: /tmp}
{{- end }}
