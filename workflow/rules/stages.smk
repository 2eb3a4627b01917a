# Each stage as a target: `forepool run -- base_forecasts`. The rule `prepare` is one already.


rule base_forecasts:
    input:
        rules.write_base_forecasts.output,


if settings.study == "subsets":

    rule sweeps:
        input:
            for_each_method(for_each_shard(rules.sweep.output.summary)),

    rule expost:
        input:
            for_each_method(rules.rank_expost.output),

    rule strategies:
        input:
            for_each_method(for_each_shard(rules.apply_strategies.output.outcomes)),

    rule mcs:
        input:
            rules.join_tables.input,
            rules.compare_finalists.output,


rule tables:
    input:
        *(FIGURE_INPUTS | PAGE_INPUTS).values(),


rule figures:
    input:
        rules.write_report.input.figures,


rule report:
    input:
        rules.write_manifest.output,
        rules.write_report.output,
