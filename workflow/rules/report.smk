rule draw_figure:
    input:
        expost="tables/expost.csv",
        expost_models="tables/expost_models.csv",
        models="tables/models.csv",
        strategies="tables/strategies.csv",
    output:
        svg=report(
            "figures/{figure}.svg", caption="../report/figure.rst", category="Figures"
        ),
        png="figures/{figure}.png",
    log:
        "logs/draw_figure/{figure}.log",
    conda:
        ENVIRONMENT
    params:
        caption=lambda w: FIGURES[w.figure].summary,
        code=lambda w: code("draw_figure", FIGURES[w.figure]),
    script:
        "../../scripts/draw_figure.py"


rule write_report:
    input:
        series="series.csv",
        failures="failures.csv",
        coverage="tables/coverage.csv",
        models="tables/models.csv",
        strategies="tables/strategies.csv",
        sizes="tables/sizes.csv",
        choices="tables/choices.csv",
        finalists="tables/finalists.csv",
        figures=expand("figures/{figure}.svg", figure=FIGURES),
    output:
        page=report("report.html", category="Report"),
    log:
        "logs/write_report.log",
    conda:
        ENVIRONMENT
    params:
        settings=STUDY,
        code=code("write_report"),
    script:
        "../../scripts/write_report.py"


rule write_manifest:
    input:
        ancient("series.csv"),
    output:
        manifest="manifest.json",
    log:
        "logs/write_manifest.log",
    conda:
        ENVIRONMENT
    params:
        settings=STUDY,
        input_hashes=plan.input_hashes,
        code=code("write_manifest"),
    script:
        "../../scripts/write_manifest.py"
