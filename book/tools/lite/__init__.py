"""The browser edition: a JupyterLite site in which readers run the notebooks."""
