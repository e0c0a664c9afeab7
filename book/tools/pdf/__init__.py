"""`make pdf`: `manuscript` joins the pages of the built site, and `printing` prints them."""
