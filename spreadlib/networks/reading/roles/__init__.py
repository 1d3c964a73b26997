"""Stage 3: what each row and column of a grid is for, decided on evidence."""
