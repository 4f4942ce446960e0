site_name: tmasim
site_description: Terminal area simulation and exact runway scheduling, for studying arrival management
use_directory_urls: false  # so that the site also opens from a folder
strict: true
hooks: [docs/site_hooks.py]
exclude_docs: "/site_hooks.py\n__pycache__"
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            inherited_members: true
            filters: ["!^_", "!^model_"]

nav:
  - Home: index.md
  - Tutorials:
      - tutorial.md
      - own-airport.md
  - How to:
      - files.md
      - tracks.md
      - weather.md
      - fit.md
      - airport.md
      - studies.md
      - report.md
      - upgrade.md
  - Explanation:
      - model.md
      - algorithm.md
      - validation.md
      - benchmarks.md
      - paper.md
  - Reference:
      - glossary.md
      - scenarios.md
      - standards.md
      - api.md
      - tmasim.scheduler: reference/scheduler.md
      - tmasim.scenarios: reference/scenarios.md
      - tmasim.sim: reference/sim.md
      - tmasim.analysis: reference/analysis.md
      - Commands: reference/commands.md
  - Contributing:
      - contributing.md
      - architecture.md
      - constraints.md
