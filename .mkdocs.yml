site_name: nx-linkcomm
strict: true
exclude_docs: "*.py\n__pycache__/"
theme:
  name: readthedocs
validation:
  anchors: warn
nav:
  - index.md
  - Tutorials:
      - tutorials/1-first-communities.md
      - tutorials/2-your-own-data.md
      - tutorials/3-link-communities.md
      - tutorials/4-faster-networkx.md
      - tutorials/5-comparing-methods.md
      - tutorials/6-large-graphs.md
      - tutorials/7-levels.md
  - Manual:
      - methods.md
      - model.md
      - tree.md
      - networkx.md
      - api.md
      - limits.md
      - papers.md
      - benchmarks.md
      - reproductions.md
      - architecture.md
