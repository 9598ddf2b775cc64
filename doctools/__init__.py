"""What makes the manual: its generated tables, which `cog` puts into the pages, and its pictures. See `make docs`."""
