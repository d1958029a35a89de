# The studies to analyse: folders in data/raw/, or paths to folders elsewhere.
# `example` is SIMULATED by `stopgo generate`; it is not field data.
studies:
  - example

# Settings for every study. A study's own study.yaml overrides them; docs/reference/settings.md lists them all.
seed: 1

states:
  threshold: null      # m/s between stopped and walking; null takes it from the data
  smoothing: null      # s over which speed is measured
  walking_speed: null  # m/s
  shortest_bout: null  # s; briefer walks and rests are merged away

events:
  quorum: 1            # share of the group that makes an event collective; 1 is the paper's rule

groups:
  size: null           # the true number in each group, if some animals were not tracked

influence:
  covariates: []       # columns of the tracks whose effects to fit, as [diet, role]
  sources: []          # the same for the animal that is seen, as [rank]

simulation:
  source: auto         # the corrected likelihood where there is one; or regression, likelihood, file
