include: "sweep.smk"
include: "extensions.smk"
include: "analyse.smk"


FIGURE_INPUTS = {
    name: f"tables/{name}.csv"
    for name in ("expost", "expost_models", "models", "strategies", "shared_members")
}
PAGE_INPUTS = {"series": "series.csv", "failures": "failures.csv"} | {
    name: f"tables/{name}.csv"
    for name in ("coverage", "models", "strategies", "sizes", "choices", "finalists", *EXTRA_TABLES)
}
if AUTO in settings.auto_strategies:
    PAGE_INPUTS["grounds"] = rules.explain_lesson.output.grounds
