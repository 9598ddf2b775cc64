"""How full is the line? Pushes each stretch's trains together. Without --plan, it plans first."""
