"""`make book`: the pages of the site. Start with `extension`, which calls all the rest."""
