"""What all readers and writers need: text, values, tables, trees that know their lines, and limits."""
