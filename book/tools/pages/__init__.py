"""`make book`: the pages of the site. Jupyter Book loads `extension` and `rebuild`."""
