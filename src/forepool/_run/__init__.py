"""The two runners of a study's steps, Snakemake and a loop in this process, and the files between jobs."""
