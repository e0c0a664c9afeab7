"""What the course and the tools share. It imports neither of them."""
