# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 100 # Batches are sized to keep this many jobs busy.
local-cores: 2 # Summaries and figures are made where Snakemake runs.
latency-wait: 60 # Seconds for a file to show on a network file system.
slurm-status-command: squeue # Works without accounting; with it, sacct is kinder to the controller.
slurm-requeue: true # A pre-empted job runs again. Each requeue counts as one of a batch's four tries.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
