# Every job takes one core, so the default scheduler's integer program would only cost time.
scheduler: greedy
rerun-incomplete: true
# Not `code`, which goes by a script's date: each rule has a hash of its code among its params.
rerun-triggers: [mtime, params, input, software-env]
