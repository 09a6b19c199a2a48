site_name: aquadeck
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
extra_css: [style.css]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_docstring_description: true
            show_if_no_docstring: true
            show_source: false
            show_bases: false
            separate_signature: true
            show_signature_annotations: false
            filters: ["!^_"]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tasks:
      - rerun.md
      - validate.md
      - recover.md
      - scans.md
      - archives.md
      - tables.md
      - translate.md
      - compare.md
      - uncertainty.md
      - survey.md
  - Programs:
      - programs/archem.md
      - programs/wateqf.md
      - programs/watspec.md
      - programs/sias.md
      - programs/phreeqe.md
      - programs/phrqpitz.md
      - programs/wateq2.md
  - Reference:
      - evidence.md
      - quirks.md
      - formats.md
      - python.md
      - performance.md
      - glossary.md
      - references.md
      - releases.md
  - Developing:
      - architecture.md
      - contributing.md
