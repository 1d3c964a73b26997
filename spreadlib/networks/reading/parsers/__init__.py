"""Stage 2: from bytes or text to a grid of cells, or straight to links."""
