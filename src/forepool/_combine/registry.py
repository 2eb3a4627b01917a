"""The combination methods by name.

Each entry is a function of `errors` (a row a period, a column a model), `train` (for each target, which
rows it may learn from), `targets` (row numbers) and `members` (a row a subset, a column a model). It returns
the error of each subset's combination at each target.
"""

from forepool._registry import Entry

METHODS = {
    name: Entry(f"forepool._combine.{module}", attribute, summary)
    for name, module, attribute, summary in [
        ("mean", "weighted", "sweep_mean", "equal weights"),
        ("otm", "trimmed", "sweep_otm", "the trimmed mean whose trim did best in training"),
        ("msew", "weighted", "sweep_msew", "weights inverse to the mean squared error"),
        ("cls", "constrained", "sweep_cls", "least squares with weights that are non-negative and sum to one"),
    ]
}
UNTRAINED = {"mean"}
