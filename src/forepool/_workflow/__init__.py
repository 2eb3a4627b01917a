"""What the command line, the Snakefile and the job scripts share."""
