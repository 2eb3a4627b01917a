# `forepool run -- --profile slurm`. Add what your cluster needs after it, as docs/cluster.md shows.
executor: slurm
jobs: 100
cores: 1  # of one SLURM job
retries: 2
latency-wait: 60
# sacct, the default, makes Snakemake wait for ever where accounting is off.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 15
