# `make docs` builds the manual into site/, which opens from a file and needs no network.
site_name: stopgo
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false  # it would come from a CDN
  navigation_depth: 2
extra_css: [style.css]
hooks: [docs/tools/offline.py]
exclude_docs: |
  /tools/
  /samples/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Guide:
      - guide/tracks.md
      - guide/paper.md
      - guide/logs.md
      - guide/hypotheses.md
      - guide/own-model.md
      - guide/planning.md
      - guide/writing.md
  - To look up:
      - running.md
      - formats.md
      - cleaning.md
      - outputs.md
      - methods.md
      - validation.md
      - contributing.md
  - Reference:
      - reference/api.md
      - reference/commands.md
      - reference/settings.md
      - reference/herd.md
      - reference/summary.md
      - reference/samples.md
      - reference/details.md
      - reference/benchmarks.md
