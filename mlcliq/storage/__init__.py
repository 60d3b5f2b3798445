"""Writing cliques to files and folders, and reading them back."""
