rule draw_figure:
    input:
        **{name: graph.files(name) for name in study.figure_inputs()},
    output:
        **{kind: f"figures/{{figure}}.{kind}" for kind in study.settings.figures.formats},
        page_figures=report("work/figures/{figure}.svg", caption="../report/figure.rst", category="Figures"),
    log: "logs/draw_figure/{figure}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("none")
    params: **params("draw_figure")
    script: STEP


rule write_report:
    input:
        **{name: graph.files(name) for name in study.page_inputs()},
        page_figures=for_all("work/figures/{figure}.svg"),
    output:
        page=report("report.html", category="Report"),
        latex=for_all("tables/{table}.tex"),
    log: "logs/write_report.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("write_report")
    script: STEP


rule write_manifest:
    """Last of all, so that it describes results that exist."""
    input:
        all_results=graph.files("all_results"),
    output:
        manifest="manifest.json",
    log: "logs/write_manifest.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("none")
    params: **params("write_manifest")
    script: STEP
