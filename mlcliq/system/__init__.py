"""What the machine offers: cores, memory and a place for progress bars."""
