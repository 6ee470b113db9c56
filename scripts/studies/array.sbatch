#!/usr/bin/env bash
# Runs a study as a Slurm array, a shard for each task. Submit it again to resume what was cut short.
# Usage: sbatch --array=1-N [--cpus-per-task=C] array.sbatch FOLDER COMMAND...
#    as: sbatch --array=1-20 array.sbatch shards bitcorr study
#  then: bitcorr merge shards/*.csv -o results.csv
#SBATCH --job-name=bitcorr
#SBATCH --output=bitcorr-%A-%a.log
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "Usage: sbatch --array=1-N array.sbatch FOLDER COMMAND..." >&2
    exit 2
fi
folder=$1
shift
# To run only some shards again, as with --array=3,7, set SHARDS to the number of them all.
shards=${SHARDS:-$SLURM_ARRAY_TASK_MAX}
mkdir -p "$folder"
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    -o "$folder/$SLURM_ARRAY_TASK_ID.csv"
