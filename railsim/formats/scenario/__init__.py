"""The scenario file: its keys, its reader and its writer."""
