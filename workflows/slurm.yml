# sulcflow IN OUT participant --use-plugin slurm.yml
# Each hemisphere becomes one job, for which sulcflow itself asks for the core and the memory.
plugin: SLURM
plugin_args:
  sbatch_args: --time=00:15:00  # add your --partition and --account
  max_jobs: 200
