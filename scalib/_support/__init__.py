"""What the methods need besides their mathematics: reading and checking input, and showing results.

Nothing here is needed to follow the book.
"""
