"""Visiting a page of the built site."""


def load(page, url):
    """Open the page, and wait until its formulas are typeset."""
    page.goto(url, wait_until="networkidle")
    page.evaluate("window.MathJax?.startup?.promise")
