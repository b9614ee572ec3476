#!/usr/bin/env bash
# Fits a market as a Slurm array, one shard a task:
#
#   sbatch --array=0-15 deploy/slurm-array.sh INPUT... --out STORE
#
# The arguments go to `calibrate batch`. Every node must see the inputs and the store.
# A requeued task skips what it had stored, unless it is given --force.
#
#   CALIBRATE  the program, if it is not on the PATH
#   SHARDS     the first run's number of tasks, to run some again:
#              SHARDS=16 sbatch --array=3,7 deploy/slurm-array.sh ...
#
#SBATCH --job-name=localvol
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=localvol-%A_%a.log
set -euo pipefail

task=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch --array=0-N}
# Any other array would leave some shards unfitted, with nothing to say so.
if [[ -z ${SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MAX + 1 != SLURM_ARRAY_TASK_COUNT)); then
	echo "The array must count from 0 with no gaps. To run only some shards, set SHARDS to their total." >&2
	exit 2
fi
shard=$task/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

status=0
"${CALIBRATE:-calibrate}" batch --shard "$shard" --workers "${SLURM_CPUS_PER_TASK:-1}" "$@" || status=$?
if ((status == 3)); then
	echo "Shard $shard finished, but some items failed: \`calibrate summary STORE\` says why." >&2
	exit 0
fi
exit "$status"
