include: "subsets_sweep.smk"
include: "subsets_strategies.smk"
include: "subsets_comparisons.smk"


# Its own stages, as targets.


rule sweeps:
    input: graph.paths("sums")


rule expost:
    input: graph.paths("summary", "subset_scores", "rankings")


rule strategies:
    input: graph.paths("outcomes")


rule mcs:
    input: rules.join_tables.input, rules.compare_finalists.output
