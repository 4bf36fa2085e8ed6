#!/usr/bin/env bash
# A study as a Slurm array job, one shard for each task. Arguments go to `lcdpf study`:
#
#   sbatch --wait examples/study.sbatch --runs 1000 --filter lc-dpf,lean
#   lcdpf merge shards/JOB_ID/*
#
# The array must count from 1. A task that is requeued resumes where it stopped.
# LCDPF is the command to run, and by default this is a built clone.
#SBATCH --job-name=lcdpf
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
set -euo pipefail

exec ${LCDPF:-node dist/src/cli/main.js} study "$@" \
  --workers "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --out "shards/$SLURM_ARRAY_JOB_ID/$SLURM_ARRAY_TASK_ID"
