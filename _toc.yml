format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/1-introduction
      - file: book/2-preliminaries
      - file: book/3-continuous/index
        sections:
          - file: book/3-continuous/1-binary
          - file: book/3-continuous/2-multi-state
      - file: book/4-properties/index
        sections:
          - file: book/4-properties/1-construction
          - file: book/4-properties/2-relation
          - file: book/4-properties/3-decomposition
      - file: book/5-experiments/index
        sections:
          - file: book/5-experiments/1-asynchrony
          - file: book/5-experiments/2-density
          - file: book/5-experiments/3-totalistic
      - file: book/6-summary
  - caption: Beyond the paper
    chapters:
      - file: book/7-beyond/index
        sections:
          - file: book/7-beyond/1-accuracy
          - file: book/7-beyond/2-classic-models
          - file: book/7-beyond/3-your-model
      - file: book/8-grids/index
        sections:
          - file: book/8-grids/1-fire
          - file: book/8-grids/2-memory
          - file: book/8-grids/3-maps
      - file: book/9-at-work/index
        sections:
          - file: book/9-at-work/1-which
          - file: book/9-at-work/2-same-dice
          - file: book/9-at-work/3-light
      - file: book/playground
  - caption: Appendices
    chapters:
      - file: book/appendices/glossary
      - file: book/appendices/running
      - file: book/appendices/paper
      - file: book/appendices/notation
      - file: book/appendices/differences
      - file: book/appendices/api
      - file: book/appendices/formats
      - file: book/appendices/speed
      - file: book/appendices/teaching
      - file: book/appendices/marking
      - file: book/appendices/contributing
      - file: book/appendices/bibliography
