# Snakemake applies this profile to every run in this folder.
rerun-incomplete: true
keep-going: true
show-failed-logs: true
# The default scheduler starts an integer-programming solver whenever a core is free.
scheduler: greedy
