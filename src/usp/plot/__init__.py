"""Pictures. Matplotlib is imported only when one is asked for, and needs no display."""
