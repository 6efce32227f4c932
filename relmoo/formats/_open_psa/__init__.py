"""The Open-PSA Model Exchange Format, in which safety engineers keep their fault trees."""
