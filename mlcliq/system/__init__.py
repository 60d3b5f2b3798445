"""The machine and its user: cores, threads, memory, disk, progress bars and warnings."""
