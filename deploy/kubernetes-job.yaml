# Fits a market as an Indexed Job, one shard a pod. This manifest has not been run on a cluster.
#
# Supply an image that holds `calibrate` and a shell, and a ReadWriteMany volume that supports file locks.
apiVersion: batch/v1
kind: Job
metadata:
  name: localvol
spec:
  completionMode: Indexed
  completions: 8 # keep equal to SHARDS below
  parallelism: 8
  backoffLimitPerIndex: 3 # a retried pod skips what it had stored
  activeDeadlineSeconds: 3600
  ttlSecondsAfterFinished: 72000
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: calibrate
          image: localvol # replace with your image
          env:
            - name: SHARDS
              value: "8"
          command: [/bin/sh, -c]
          args:
            # Exit 3 is a finished shard with some failed items, which a retry would not mend.
            - |
              calibrate batch /data/quotes --out /data/store --workers 2 --shard "$JOB_COMPLETION_INDEX/$SHARDS"
              status=$?
              [ "$status" -eq 3 ] || exit "$status"
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: localvol-data
