"""All the tooling that decides what a notebook shows when the build runs it.

An edit here runs every notebook again, and an edit to another tool runs none. So these modules
import no other tool. `explorer_pictures` and `lettering` work inside the notebook's kernel.
"""
