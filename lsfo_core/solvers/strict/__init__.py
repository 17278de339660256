"""The strict solver: at most m outliers, and every kept row within γ·δ of a centre."""
