"""Rain curves: fitted to a gauge's record, or from a region's parameters."""
