"""The one place that joins the search, its assessment and the needs of a solver."""
