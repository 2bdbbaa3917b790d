#!/bin/sh
# Usage: slurm-array.sh SHARDS FOLDER regress|sweep [ARGUMENT...]
# Runs the command as a Slurm job array, waits for it, and merges the shards into
# FOLDER/results.json. The nodes must share the working folder and have sdcosim on the PATH.
# Choose a partition and so on with sbatch's variables, such as SBATCH_PARTITION.
set -eu

[ $# -ge 3 ] || { sed -n '2,5s/^# //p' "$0" >&2 && exit 2; }
shards=$1 folder=$2
shift 2
mkdir -p -- "$folder"
rm -f -- "$folder"/shard-*.json

# A shard with failures ends with 1; the merge below reports those, and any shard that is missing.
sbatch --wait --job-name=sdcosim --array="1-$shards" --output="$folder/shard-%a.log" \
  /dev/stdin "$folder" "$@" <<'END' || true
#!/bin/sh
folder=$1
shift
exec sdcosim "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --json "$folder/shard-$SLURM_ARRAY_TASK_ID.json"
END
exec sdcosim "$1" --merge "$folder"/shard-*.json --json "$folder/results.json"
