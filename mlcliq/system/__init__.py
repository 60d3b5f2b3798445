"""What the machine offers: cores, memory, disk and a place for progress bars."""
