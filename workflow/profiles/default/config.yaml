# Every job takes one core, so the default scheduler's integer program would only cost time.
scheduler: greedy
rerun-incomplete: true
