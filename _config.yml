title: The Mathematics of Epidemics
author: the authors of The Mathematics of Epidemics
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, dist, docs, editions, sirlib, tests]

# The address behind the Binder and repository buttons. Left empty, it is taken from
# the git remote "origin"; with no such remote there are no buttons.
repository:
  url: ""
  branch: main

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org

execute:
  execute_notebooks: cache
  exclude_patterns: ["chapters/exercises/*"]
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, substitution]

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    glue: book
  config:
    # The editions that make book builds. [en] builds English alone.
    languages: [en, es]
    # false leaves the worked solutions out of the book.
    include_solutions: true
    # false builds without Pyodide; exercises that ask for a function then need the notebook.
    include_python: true

    # Jupyter Book's own list, less thebe, whose script throws on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - glue
    language: en
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_param: false # keeps together the arguments that share a description
    bibtex_default_style: book
    bibtex_reference_style: author_year
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # Summaries are fetched from each page, which browsers refuse to do from disk.
    html_show_search_summary: false
    html_context: {default_mode: auto}
    html_favicon: book/static/favicon.svg
    html_static_path: [book/static]
    html_math_renderer: mathml
    html_css_files: [book.css, formulas.css]
    html_js_files: [[book.js, {defer: defer}], [place.js, {defer: defer}]]
