# `forepool run -- --profile slurm`. A site's own profile goes on top of this one, as docs/cluster.md shows.
executor: slurm
jobs: 100
cores: 1  # of one SLURM job
retries: 2
latency-wait: 60
# sacct, the default, needs accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 15
