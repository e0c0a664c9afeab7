"""`make course`: the student and instructor packs."""
