# What the rules need under `--software-deployment-method conda`. Snakemake adds the library itself to each
# job's path, from the environment that it runs in.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
