"""Times statsforecast on histories given as JSON on standard input. Run by study_cost.py, in its own environment."""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS, AutoTBATS, Theta

warnings.simplefilter("ignore")
histories = [np.array(history) for history in json.load(sys.stdin)]
seconds: dict[str, list[float]] = {}
for model in (AutoETS, AutoARIMA, AutoTBATS, Theta):
    model(season_length=12).forecast(histories[0], h=1)  # leaves start-up costs out
    seconds[model.__name__] = []
    for history in histories:
        start = time.process_time()
        model(season_length=12).forecast(history, h=1)
        seconds[model.__name__].append(time.process_time() - start)
print(json.dumps(seconds))
