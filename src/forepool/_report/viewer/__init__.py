"""The chart of one series in the browser, which the reports of a forecast, a combination and a replay share."""
