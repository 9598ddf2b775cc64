"""What should be built? Ranks changes to the line by the tardiness that each saves, planning again for each."""
