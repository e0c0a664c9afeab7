title: Stochastic Cellular Automata
author: the sca-book authors, after a paper by Bołt, Baetens and De Baets
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, .git, "**.ipynb_checkpoints", ".*_cache"]

repository:
  # `make repository URL=...` sets this, which turns on the Binder and Colab buttons.
  url: ""
  branch: main

launch_buttons:
  notebook_interface: jupyterlab

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

bibtex_bibfiles: [book/appendices/references.bib]

sphinx:
  recursive_update: true
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    book.tools.pages.extension: .
    book.tools.pages.rebuild: .
  config:
    language: en
    myst_heading_anchors: 2
    bibtex_cite_id: "cite-{key}"
    copybutton_exclude: ".gp, .go" # an example is copied without its prompts and its output
    html_context: {default_mode: auto}
    html_show_search_summary: false # Sphinx's search runs only from a file, and cannot fetch them
    mathjax3_config:
      options: {menuOptions: {settings: {inTabOrder: false}}}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    # Docstrings describe types in words, such as "array_like, shape (M,)".
    nitpick_ignore_regex: [["py:(class|obj|exc)", ".*"]]
    html_theme_options:
      search_bar_text: A word, or a name like "rule 184"
      navbar_persistent: []
      show_navbar_depth: 2
