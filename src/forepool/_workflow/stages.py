"""The stages that can be named as targets. workflow/rules/stages.smk has a rule for each."""

STAGES = {
    "prepare": "read, filter and split the series",
    "base_forecasts": "fit the models, and write their forecasts",
    "sweeps": "combine every subset",
    "expost": "rank the subsets with hindsight",
    "strategies": "let each strategy choose",
    "mcs": "test the strategies and sizes",
    "tables": "write the result tables",
    "figures": "draw the figures",
    "report": "write the report",
}
_OF_THE_SUBSET_STUDY = ("sweeps", "expost", "strategies", "mcs")


def stages_of(study: str) -> list[str]:
    return [name for name in STAGES if study == "subsets" or name not in _OF_THE_SUBSET_STUDY]
