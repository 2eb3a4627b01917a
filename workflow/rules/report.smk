rule draw_figure:
    input:
        **FIGURE_INPUTS,
    output:
        svg=report(
            "figures/{figure}.svg", caption="../report/figure.rst", category="Figures"
        ),
        png="figures/{figure}.png",
    log:
        "logs/draw_figure/{figure}.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        study=settings.study,
        dpi=settings.figures.dpi,
        caption=lambda w: FIGURES[settings.study][w.figure].summary,
        code=lambda w: code("draw_figure", FIGURES[settings.study][w.figure]),
    script:
        "../../scripts/draw_figure.py"


rule write_report:
    input:
        **PAGE_INPUTS,
        figures=expand("figures/{figure}.svg", figure=FIGURES[settings.study]),
    output:
        page=report("report.html", category="Report"),
    log:
        "logs/write_report.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        settings=RESOLVED,
        reading=plan.reading,
        notices=notices,
        code=code("write_report", PAGES[settings.study]),
    script:
        "../../scripts/write_report.py"


rule write_manifest:
    """Last of all, so that it describes results that exist."""
    input:
        rules.write_report.output,
    output:
        manifest="manifest.json",
    log:
        "logs/write_manifest.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        settings=RESOLVED,
        input_hashes=plan.input_hashes,
        code=code("write_manifest"),
    script:
        "../../scripts/write_manifest.py"
