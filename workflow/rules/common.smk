import re
from functools import partial

from forepool._run.attach import attach, exit_on_bad_input, size_groups
from forepool._run.needs import Needs
from forepool._run.rules import rule_params
from forepool._studies.registry import study_of, validate

with exit_on_bad_input():
    given = study_of(validate(config["settings"]))
    plan = attach(workflow, given, config["out_prefix"])
    graph = plan.graph(given)
    study, steps = graph.study, graph.steps

needs = Needs(study, plan)
size_groups(needs)
params = partial(rule_params, graph, plan, config["out_prefix"])
if_wanted = graph.files  # nothing, where the settings leave out the step that writes it

ENVIRONMENT = "../../envs/forepool.yaml"
STEP = "../../scripts/run_step.py"


wildcard_constraints:
    shard="[0-9a-f]+",
    k=r"\d+(?:-\d+)?",


def for_all(pattern):
    """For each value of each of its wildcards."""
    return graph.expand(pattern)


def passing(path):
    """A file between a forecast's fits and its results. They are most of its disk, so a large run keeps none."""
    return temp(path) if plan.is_large and study.is_quick_after_fits else path


def only(step, wildcard):
    """A pattern for the values that the step takes."""
    return "|".join(map(re.escape, steps[step].only[wildcard])) or "(?!)"


def for_each(wildcard, pattern):
    return graph.expand(pattern, over=set(graph.wildcards) - {wildcard})
