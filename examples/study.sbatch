#!/usr/bin/env bash
# A study as a Slurm array job, one shard for each task. Arguments go to `lcdpf study`:
#
#   sbatch --wait examples/study.sbatch --runs 1000 --filter lc-dpf,lean
#   lcdpf merge shards/JOB_ID/*
#
# The first array must count from 1, and fixes the number of shards. To resume a task that timed out, submit it again
# with the same arguments, such as `sbatch --array=3 examples/study.sbatch --runs 1000 --filter lc-dpf,lean`.
# LCDPF is the command to run, and by default this is a built clone.
#SBATCH --job-name=lcdpf
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
set -euo pipefail

# The folder is named after the arguments, so that a later job finds it. Each job's id is a link to it.
name=study-$(printf '%s\0' "$@" | cksum | cut -d ' ' -f 1)
mkdir -p "shards/$name"
ln -sn "$name" "shards/$SLURM_ARRAY_JOB_ID" 2>/dev/null || true
# A link is made whole or not at all, so the first task to come decides.
ln -sn "$SLURM_ARRAY_TASK_MAX" "shards/$name/.shards" 2>/dev/null || true

exec ${LCDPF:-node dist/bin/lcdpf.js} study "$@" \
  --workers "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$(readlink "shards/$name/.shards")" \
  --out "shards/$name/$SLURM_ARRAY_TASK_ID"
