# The manual as a site: pip install '.[docs]', then `mkdocs serve` or `mkdocs build --strict`.
site_name: lotbound
site_description: An exact branch-and-bound research framework for lot sizing
use_directory_urls: false  # so that the pages open from a folder too
exclude_docs: theme/*.py
hooks: [docs/theme/hooks.py]
extra_css: [theme/manual.css]
watch: [README.md]

theme:
  name: material
  font: false  # the site loads nothing from outside
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  anchors: warn
  absolute_links: warn
  unrecognized_links: warn

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search:
      separator: '[\s,:=()\[\]"/-]+|\.(?!\w)'  # a dotted name stays whole
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: null
            filters: public
            line_length: 76
            merge_init_into_class: true
            preload_modules: [bnb, instances]
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_members_full_path: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Learn:
      - Worked examples: examples.md
      - "Tutorial: a constraint": own-constraint.md
      - "Tutorial: a branching rule": tutorial.md
      - "Tutorial: a bound": own-bound.md
      - "Tutorial: a block": own-block.md
      - A tour of the code: architecture.md
  - Solve:
      - Solving: solving.md
      - Side constraints: constraints.md
      - Prices, conflicts and edited plans: answers.md
      - Files: files.md
      - Tables: tables.md
      - Proofs: proofs.md
      - Upgrading: upgrading.md
  - Models:
      - clsp and parallel: models/clsp-and-parallel.md
      - safety-stock: models/safety-stock.md
      - transport: models/transport.md
      - piecewise: models/piecewise.md
      - plant: models/plant.md
      - Levels and carry-over: models/levels.md
  - Experiment:
      - Plug-ins: plug-ins.md
      - Blocks and decompositions: blocks.md
      - Trees and pictures: trees.md
      - The laboratory: laboratory.md
      - Flows with gains: networks.md
      - Add a model: add-a-model.md
  - Bounds:
      - Side by side: bounds.md
      - Step rules: step-rules.md
      - The exact dual and its blocks: exact-dual.md
      - Further bounds: further-bounds.md
      - Why an answer is true: exactness.md
  - Results:
      - Performance: performance.md
      - The 2007 table: toledo-armentano-2007.md
      - The other four papers: reproductions.md
      - Papers and data: sources.md
  - API reference:
      - lotbound: api/lotbound.md
      - lotbound.plots: api/plots.md
      - experiments: api/experiments.md
      - bnb: api/bnb.md
      - relaxations: api/relaxations.md
      - heuristics: api/heuristics.md
      - instances: api/instances.md
      - instances.generators: api/generators.md
      - networks: api/networks.md
