rule draw_figure:
    input:
        **{name: graph.files(name) for name in study.figure_inputs()},
    output:
        svg=report("figures/{figure}.svg", caption="../report/figure.rst", category="Figures"),
        png="figures/{figure}.png",
    log: "logs/draw_figure/{figure}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("none")
    params: **params("draw_figure")
    script: STEP


rule write_report:
    input:
        **{name: graph.files(name) for name in study.page_inputs()},
        svg=for_all("figures/{figure}.svg"),
    output:
        page=report("report.html", category="Report"),
    log: "logs/write_report.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("write_report")
    script: STEP


rule write_manifest:
    """Last of all, so that it describes results that exist."""
    input:
        page="report.html",
    output:
        manifest="manifest.json",
    log: "logs/write_manifest.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("none")
    params: **params("write_manifest")
    script: STEP
