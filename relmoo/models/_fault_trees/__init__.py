"""What a fault tree means as a system, and a system as a fault tree."""
